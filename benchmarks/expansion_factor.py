"""The CPU time of the expansion factor's 1,000,000 bootstrap draws."""

import statistics
import time

from estimation.methods.expansion_factor import bootstrap_variances

TARGET_SECONDS = 1
REPEATS = 5


def seconds(years: int) -> float:
    bootstrap_variances.cache_clear()
    began = time.process_time()
    bootstrap_variances(tuple(4 + year / 10 for year in range(years)), (0.4,) * years)
    return time.process_time() - began


if __name__ == "__main__":
    # The Chickamin River has 6 calibration years, and the Unuk 14.
    for years in (6, 14, 30):
        median = statistics.median(seconds(years) for _ in range(REPEATS))
        verdict = "met" if median <= TARGET_SECONDS else "MISSED"
        print(f"{years:>2} calibration years  {median:.2f} s  target {TARGET_SECONDS} s {verdict}")
