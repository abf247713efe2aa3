import numpy as np
import pytest
from arviz_stats.base import array_stats

from estimation.methods.apportioning import Targets, apportion
from estimation.methods.expansion import Design
from estimation.methods.mixture import TETHERED_FISH, Calibration, Components
from estimation.methods.sampling import Sampling, diagnose, sample


def beta_binomial(successes, trials):
    import numpyro
    import numpyro.distributions as dist

    p = numpyro.sample("p", dist.Beta(2, 2))
    numpyro.sample("seen", dist.Binomial(trials, p), obs=successes)


@pytest.mark.one_stack
def test_the_sampler_finds_a_known_posterior_and_repeats_itself():
    def draw(seed, **options):
        data = {"successes": np.array(7), "trials": 20}
        return sample(beta_binomial, data, Sampling(seed=seed, draws=3000), **options)

    told = []
    posterior = draw(1, progress=told.append)
    # Beta(9, 15).
    assert (posterior["p"].mean(), posterior["p"].std()) == pytest.approx((0.375, 0.0968), abs=0.01)
    assert posterior.diagnose({"p": posterior["p"]}).converged
    assert (told[0], told[-1], told) == (0, 1, sorted(told))
    assert np.array_equal(draw(1)["p"], posterior["p"])
    assert not np.array_equal(draw(2)["p"], posterior["p"])
    assert not np.array_equal(*posterior.chains["p"])


@pytest.mark.one_stack
def test_diagnostics_catch_each_way_that_chains_go_wrong():
    noise = np.random.default_rng(1).normal(size=(2, 20_000))
    assert diagnose({"x": noise, "fixed": 0 * noise}).converged
    for bad in (noise + np.c_[[0, 1]], noise * np.c_[[1, 3]], 0 * noise, noise * np.nan):
        assert not diagnose({"x": bad}).converged
    assert diagnose({"x": noise}, divergences=400).problems == ["400 of 40,000 draws diverged"]
    for step in range(1, noise.shape[1]):
        noise[:, step] += 0.8 * noise[:, step - 1]
    # An AR(1) chain is worth (1 − ρ)/(1 + ρ) of its length.
    assert diagnose({"x": noise}).ess == pytest.approx(40_000 / 9, rel=0.15)


def autocorrelated(rho, shape):
    draws = np.random.default_rng(2021).normal(size=shape)
    for step in range(1, shape[1]):
        draws[:, step] += rho * draws[:, step - 1]
    return draws


CHAINS = {
    "independent": autocorrelated(0, (4, 1000)),
    "slow": autocorrelated(0.9, (2, 1500)),
    "antithetic": autocorrelated(-0.3, (2, 1500)),
    "capped": autocorrelated(-0.9, (2, 1500)),
    "odd length": autocorrelated(0.5, (3, 501)),
    "heavy tails": np.exp(3 * autocorrelated(0.5, (2, 1500))),
    "ties": autocorrelated(0.5, (2, 1500)).round(),
    "apart": autocorrelated(0.5, (2, 1500)) + np.c_[[0, 0.5]],
    "unlike spreads": autocorrelated(0.5, (2, 1500)) * np.c_[[1, 3]],
    "drifting": autocorrelated(0.5, (2, 1500)) + np.linspace(0, 2, 1500),
}


@pytest.mark.one_stack
@pytest.mark.parametrize("name", CHAINS)
def test_r_hat_and_effective_sample_size_agree_with_arviz(name):
    draws = CHAINS[name]
    found = diagnose({"x": draws})
    assert found.r_hat == pytest.approx(array_stats.rhat(draws, method="rank"), rel=1e-9)
    # ArviZ adds one more lag than NumPyro, which shows only in chains better than independent.
    tolerance = 0.1 if name == "antithetic" else 0.02
    assert found.ess == pytest.approx(array_stats.ess(draws, method="bulk"), rel=tolerance)


def test_the_default_calibration_is_that_of_the_tethered_fish(shared_data):
    file = shared_data / "chena-salcha-2025" / "input" / "tethered_fish.csv"
    sonar, true = np.loadtxt(file, delimiter=",", skiprows=1).T
    assert vars(Calibration.of(true, sonar)) == pytest.approx(vars(TETHERED_FISH), rel=1e-4)


def test_equation_46_expands_the_doubt_about_each_fish():
    # Both species have the same lengths, so a target is the first with its prior chance, 0.2.
    same = Components(np.full((3, 4), 600.0), np.full((3, 4), 50.0), np.full((3, 4), 0.5))
    usable = np.zeros((1, 24, 3), bool)
    usable[0, :16, 0] = True
    # One fish up in each of 16 hours; in the first hour another goes up and one comes down.
    hour, zeros = np.array([*range(16), 0, 0]), np.zeros(18, int)
    direction = np.array([1] * 17 + [-1])
    targets = Targets(zeros + 600.0, zeros + np.log(0.25), direction, zeros, hour, zeros)
    found = apportion(same, targets, usable, Design())
    assert [each.estimate[0] for each in found.species] == pytest.approx([14.4, 57.6])
    assert found.apportionment[0] == pytest.approx((3 / 2) ** 2 * (24 / 8) ** 2 * 18 * 0.2 * 0.8)
