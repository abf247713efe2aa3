from tests.support.releases import no_report

__all__ = ["no_report"]
