"""The experiment's tests and special cases, in plain words."""

from estimation.engine.tables import Row
from estimation.web.wording import p_value, with_se

# What was found, and what was done with it.
TREATMENTS = {
    "repeat": ("Caught again in the same event", "Counted once."),
    "not_released": ("Not released alive at marking", "Not a mark."),
    "not_marked": (
        "Caught at marking, with no tag or secondary mark",
        "Not a mark, since it could not be recognised later.",
    ),
    "mark_without_number": (
        "Marked, with no tag number",
        "A mark. Only a secondary mark can show its recapture.",
    ),
    "lost_tag": ("Recovered with a secondary mark and no tag", "A recapture."),
    "unread_tag": ("Recovered with a tag that could not be read", "A recapture."),
    "misread_tag": (
        "Recovered with a secondary mark, and a tag that was never released",
        "A recapture, whose number was probably misread.",
    ),
    "unknown_tag": (
        "Recovered with a tag that was never released",
        "Examined, but not a recapture. If the number is wrong, correct it.",
    ),
    "placed_by_clip": ("Recapture with no known tag", "Placed in a stratum by its fin clip."),
    "shared_out": (
        "Recapture whose marking stratum is unknown",
        "Shared among marking strata as the other recaptures of its recovery stratum are.",
    ),
    "mark_no_stratum": (
        "Marked, with no section or date to give its stratum",
        "Left out of Darroch's estimate and the consistency tests, where its recapture counts "
        "as unmarked.",
    ),
    "examined_no_stratum": (
        "Examined, with no section or date to give its stratum",
        "Left out of Darroch's estimate and the consistency tests.",
    ),
    "no_length": (
        "No length of the season's type",
        "In the estimate for all fish, but in no size class or size test.",
    ),
    "no_sex": ("Sex unknown", "Left out of the estimates and tests by sex."),
}
TESTS = {
    "mixing": "I. Did marked fish from every stratum spread out alike?",
    "equal_proportions": "II. Was the marked share the same in every recovery stratum?",
    "equal_recapture": "III. Were fish from every marking stratum as likely to be recaptured?",
    "goodness_of_fit": "Does Darroch's model fit the counts?",
    "m_r": "Marked and recaptured",
    "c_r": "Examined and recaptured",
    "m_c": "Marked and examined",
}
_CASES = {
    "I": "Neither event shows selectivity by {0}. Fish from both may be pooled.",
    "II": "The recovery event was selective by {0}, and marking was not. Abundance needs no "
    "stratifying; composition is best taken from the marking event.",
    "III": "Marking was selective by {0}, and the recovery event was not. Abundance needs no "
    "stratifying; composition is best taken from the recovery event.",
    "IV": "Both events were selective by {0}. Abundance should be estimated in strata by {0}, "
    "and composition weighted by them.",
}
_EVALUATIONS = {
    "A": "Samples are large, so that is probably too small a difference to matter.",
    "B": "With so small a sample, the first test may have missed selective recovery.",
    "C": "With so small a sample, the second test may have missed selective marking.",
    "D": "With such small samples, the first two tests may both have missed selectivity.",
    "open": "Samples are small, and none of evaluations A to D fits, so use your judgement.",
}


def explain_case(subject: str, case: str | None, evaluation: str | None) -> str:
    if case is None:
        return f"There are too few fish of known {subject} to test for selectivity."
    verdict = _CASES[case].format(subject)
    if evaluation is None:
        return verdict
    return f"Only the marked and examined fish differ. {_EVALUATIONS[evaluation]} So: {verdict}"


def explain_comparison(test: Row, pooled: Row, stratified: Row) -> str:
    """Cases IVa and IVb of the 1991 Chena River report."""
    first, second = (
        f"{row['label']}, {with_se(row['estimate'], row['se'])}" for row in (pooled, stratified)
    )
    found = f"z {test['statistic']:.2f}, one-sided p {p_value(test['p'])}"
    if test["rejected"]:
        return (
            f"{first}, and {second}, differ ({found}). The pooled estimate is biased, so the "
            "stratified one is to be kept."
        )
    kept = min(pooled, stratified, key=lambda row: row["se"])
    return (
        f"{first}, and {second}, do not differ ({found}). Any bias from pooling is too small to "
        f"show, so the one with the smaller variance may be kept: {kept['label']}, "
        f"{kept['estimate']:,.0f}."
    )
