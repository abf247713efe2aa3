from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.installation import free_port

COUNT_USERS = ("shell", "-v0", "-c", "print(User.objects.count())")


def test_commands_that_start_together_create_the_database_once(installation):
    with ThreadPoolExecutor() as pool:
        runs = list(pool.map(lambda _: installation.run(*COUNT_USERS), range(2)))
    assert [run.stdout for run in runs] == ["0\n", "0\n"]
    creator, other = sorted((run.stderr for run in runs), key=lambda said: "Creating" not in said)
    waiting = "Waiting for another command to update the database...\n"
    assert creator.removeprefix(waiting) == "Creating the database...\n"
    assert other in ("", waiting)


@pytest.mark.one_stack
def test_help_lists_our_own_commands_and_creates_no_database(installation):
    listed = installation.run("--help").stdout
    assert "\n  serve " in listed
    assert "makemigrations" not in listed
    assert not list(installation.home.glob("*.sqlite3"))


@pytest.mark.one_stack
def test_a_database_that_is_down_is_an_error_without_a_traceback(installation):
    installation.env["DATABASE_URL"] = f"postgresql://127.0.0.1:{free_port()}/upriver"
    run = installation.run(*COUNT_USERS, check=False)
    assert (run.returncode, run.stdout) == (1, "")
    assert run.stderr.startswith("upriver: cannot use the database")


@pytest.mark.one_stack
def test_the_demo_command_cannot_reach_the_real_database(installation):
    installation.env["DATABASE_URL"] = f"sqlite:///{installation.home}/real.sqlite3"
    # An option that it lacks stops it once it has chosen its database, and spares the simulation.
    installation.run("demo", "--stop", check=False)
    assert [path.parent.name for path in installation.home.rglob("*.sqlite3")] == ["demo"]
