"""The rows of the composition tables."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict

from estimation.engine.tables import Row
from estimation.methods.captures import Capture
from estimation.methods.composition import Share, corrected_sexes, share_of
from estimation.methods.contingency import chi_square
from estimation.methods.date_strata import DateStratum, pooled
from estimation.methods.eggs import Fecundity, egg_production, mean_fecundity
from estimation.methods.estimates import Estimate, product, total
from estimation.methods.experiment import SEXES
from estimation.methods.weighting import Group, Weighting
from estimation.topics.composition.sample import Sample
from estimation.topics.fish.loading import SIZE_CLASSES, years_of

# Keyed by sex and age, either of which may be "all".
AgeSex = dict[tuple[str, str], Group]


def _pair(name: str, estimate: Estimate | None) -> Row:
    return {name: estimate.value, f"{name}_se": estimate.se} if estimate else {}


def _cells(group: Group) -> Row:
    counts = {"fish": group.fish, "sample": group.sample}
    return counts | _pair("proportion", group.share[0]) | _pair("abundance", group.share[1])


def sexes_of(weighting: Weighting, correction: Estimate | None) -> dict[str, Group]:
    sexes = weighting.shares(lambda fish: fish.sex)
    if correction is None or not sexes:
        return sexes
    counts = [sexes[sex].fish if sex in sexes else 0 for sex in SEXES]
    corrected = corrected_sexes(counts[0], counts[1], correction)
    return {
        sex: Group(fish, sum(counts), share_of(part, weighting.abundance))
        for sex, fish, part in zip(SEXES, counts, corrected, strict=True)
    }


def age_and_sex(weighting: Weighting, sexes: dict[str, Group], *, within_sex: bool) -> AgeSex:
    groups = {(sex, "all"): group for sex, group in sexes.items()}
    groups |= {("all", age): group for age, group in weighting.shares(lambda f: f.age).items()}
    if not within_sex:
        return groups | weighting.shares(_by_both)
    for sex, ages in _within_sexes(weighting, sexes, lambda fish: fish.age).items():
        groups |= {(sex, age): group for age, group in ages.items()}
    return groups


def _within_sexes(
    weighting: Weighting, sexes: dict[str, Group], group_of: Callable[[Capture], str | None]
) -> dict[str, dict[str, Group]]:
    """Each sex's share of the run, times a group's share of that sex (ADF&G 2019, eq. 24–29)."""
    found = {}
    for sex, (_, _, (part, abundance)) in sexes.items():
        own = Weighting({sex: [fish for fish in weighting.fish if fish.sex == sex]}, abundance)
        found[sex] = {
            name: Group(fish, sample, Share(product(share.proportion, part), share.abundance))
            for name, (fish, sample, share) in own.shares(group_of).items()
        }
    return found


def across_sexes(
    weighting: Weighting, sexes: dict[str, Group], group_of: Callable[[Capture], str | None]
) -> dict[str, Group]:
    """Groups that add up over the sexes, where shares are taken within each sex."""
    parts = [Estimate(sexes[sex].share.proportion.value, 0) for sex in sexes]
    strata = {sex: [fish for fish in weighting.fish if fish.sex == sex] for sex in sexes}
    if len(sexes) < 2 or not all(any(map(group_of, fish)) for fish in strata.values()):
        return weighting.shares(group_of)
    within = [Weighting({sex: fish}).shares(group_of) for sex, fish in strata.items()]
    found = {}
    for name, (fish, sample, share) in Weighting(strata, None, parts).shares(group_of).items():
        first, second = (
            each[name].share.proportion.value if name in each else 0 for each in within
        )
        p, variance = share.proportion
        # The sexes' shares add up to one, so their error counts by how far the sexes differ.
        of_sexes = next(iter(sexes.values())).share.proportion.variance
        if variance is not None and of_sexes is not None:
            variance += (first - second) ** 2 * of_sexes
        found[name] = Group(fish, sample, share_of(Estimate(p, variance), weighting.abundance))
    return found


def age_sex_rows(groups: AgeSex, size_class: str, year: int) -> Iterator[Row]:
    for (sex, age), group in sorted(groups.items(), key=lambda item: _in_order(*item[0])):
        brood = {} if age == "all" else _brood(years_of(age), year)
        yield {"size_class": size_class, "sex": sex, "age": age} | brood | _cells(group)


def _in_order(sex: str, age: str) -> tuple[bool, str, int, str]:
    return sex == "all", sex, 99 if age == "all" else years_of(age), age


def _brood(years: int, year: int) -> Row:
    return {"total_age": years, "brood_year": year - years}


def years_old(fish: Capture) -> str | None:
    return fish.age and str(years_of(fish.age))


def brood_rows(groups: dict[str, Group], year: int) -> Iterator[Row]:
    for years in sorted(groups, key=int):
        yield _brood(int(years), year) | _cells(groups[years])


def _by_sex(fish: Capture) -> tuple[str, str] | None:
    return (fish.sex, "all") if fish.sex else None


def _by_age(fish: Capture) -> tuple[str, str] | None:
    return ("all", fish.age) if fish.age else None


def _by_both(fish: Capture) -> tuple[str, str] | None:
    return (fish.sex, fish.age) if fish.sex and fish.age else None


def length_at_age_rows(
    fish: Sequence[Capture], weighting: Weighting | None = None
) -> Iterator[Row]:
    weighting = weighting or Weighting({"all": list(fish)})
    lengths: dict[tuple[str, str], list[int]] = defaultdict(list)
    means: dict[tuple[str, str], Estimate] = {}
    for group_of in (_by_both, _by_sex, _by_age, lambda fish: ("all", "all")):
        means |= weighting.mean_lengths(group_of)
        for each in fish:
            if each.length and (key := group_of(each)):
                lengths[key].append(each.length)
    for sex, age in sorted(lengths, key=lambda key: _in_order(*key)):
        own, mean = lengths[sex, age], means[sex, age]
        spread = {"se": mean.se, "shortest": min(own), "longest": max(own)}
        yield {"sex": sex, "age": age, "fish": len(own), "mean": mean.value} | spread


def stratum_rows(strata: Sequence[DateStratum]) -> Iterator[Row]:
    run, sample = sum(s.passage.value for s in strata), sum(len(s.fish) for s in strata)
    for each in strata:
        yield _pair("passage", each.passage) | {
            "first_day": each.first,
            "last_day": each.last,
            "periods": each.periods,
            "passage_share": each.passage.value / run,
            "sampled": len(each.fish),
            "sample_share": len(each.fish) / sample,
            "sexed": sum(bool(fish.sex) for fish in each.fish),
            "aged": sum(bool(fish.age) for fish in each.fish),
            "measured": sum(bool(fish.length) for fish in each.fish),
        }


def by_stratum_rows(strata: Sequence[DateStratum], least: int) -> Iterator[Row]:
    for group_of in (_by_sex, _by_age, _by_both):
        for each in pooled(strata, least, group_of):
            groups = Weighting({"all": each.fish}, each.passage).shares(group_of)
            for sex, age in sorted(groups, key=lambda key: _in_order(*key)):
                row = {"first_day": each.first, "last_day": each.last, "sex": sex, "age": age}
                yield row | _cells(groups[sex, age])


def length_class_rows(
    weighting: Weighting, width: int, corrected: dict[str, Group] | None
) -> Iterator[Row]:
    def start(fish: Capture) -> str | None:
        return str(fish.length // width * width) if fish.length else None

    if corrected:
        groups = _within_sexes(weighting, corrected, start)
        groups["all"] = across_sexes(weighting, corrected, start)
    else:
        joint = weighting.shares(lambda f: (f.sex, at) if f.sex and (at := start(f)) else None)
        groups = {sex: {at: g for (s, at), g in joint.items() if s == sex} for sex in SEXES}
        groups["all"] = weighting.shares(start)
    for sex, classes in groups.items():
        for at in sorted(classes, key=int):
            ends = {"length_from": int(at), "length_to": int(at) + width - 1}
            yield {"sex": sex} | ends | _cells(classes[at])


def size_rows(sample: Sample, size_class: Callable[[Capture], str | None]) -> Iterator[Row]:
    whole = sample.whole
    if not sample.classes:
        groups = whole.shares(size_class)
        for size in (size for size in SIZE_CLASSES if size in groups):
            fish, _, (part, abundance) = groups[size]
            row = {"size_class": size, "fish": fish, "proportion": part.value, "method": "share"}
            yield row | _pair("abundance", abundance)
        return
    for size, each in (sample.classes | {"all": whole}).items():
        known = each.abundance and whole.abundance and whole.abundance.value
        row = {"size_class": size, "fish": len(each.fish), "method": sample.methods[size]}
        row["proportion"] = each.abundance.value / known if known and each.abundance else None
        yield row | _pair("abundance", each.abundance)


def site_rows(fish: Sequence[Capture]) -> Iterator[Row]:
    by_site = defaultdict(list)
    for each in fish:
        if each.site:
            by_site[each.site].append(each)
    for site, own in sorted(by_site.items()):
        groups = Weighting({site: own}).shares(lambda each: each.age)
        for age in sorted(groups, key=lambda age: _in_order("", age)):
            yield {"site": site, "age": age} | _cells(groups[age])


def pooling_rows(fish: Sequence[Capture], alpha: float) -> Iterator[Row]:
    """Whether spawning-ground sites differ (Unuk 2014, "Age Composition")."""
    for subject in ("age", "sex"):
        pairs = ((each.site, getattr(each, subject)) for each in fish if each.event != "marking")
        counts = Counter(pair for pair in pairs if all(pair))
        sites, groups = (sorted({str(pair[n]) for pair in counts}) for n in (0, 1))
        if len(sites) > 1 and len(groups) > 1:
            verdict = chi_square([[counts[site, group] for group in groups] for site in sites])
            yield asdict(verdict) | {"subject": subject, "rejected": verdict.rejects(alpha)}


def egg_rows(
    weighting: Weighting, females: Estimate | None, fecundity: Fecundity, width: int
) -> Iterator[Row]:
    lengths, weights = [], []
    weighting = weighting.among(lambda fish: fish.sex and fish.length)
    for stratum, abundance in zip(weighting.strata.values(), weighting.weights(), strict=True):
        known = [fish for fish in stratum if fish.sex and fish.length]
        for fish in known:
            if fish.sex == "female" and fish.length and abundance > 0:
                lengths.append(fish.length)
                weights.append(abundance / len(known))
    if not lengths:
        return
    classes = egg_production(lengths, females, fecundity, width=width, weights=weights)
    for each in classes:
        row = {"length_from": each.shortest, "length_to": each.shortest + width - 1}
        counts = {"fish": each.sampled, "fecundity": each.fecundity.value}
        yield row | counts | _pair("females", each.females) | _pair("eggs", each.eggs)
    mean = mean_fecundity(classes, fecundity, weights)
    whole: Row = {"fish": len(lengths), "fecundity": mean.value} | _pair("females", females)
    if females:
        whole |= _pair("eggs", product(females, mean))
        whole["eggs_se_independent"] = total(each.eggs for each in classes if each.eggs).se
    yield whole
