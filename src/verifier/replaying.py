"""`replay`: judge saved counterexamples again, by the plain definitions alone."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mechanisms.adapters import adapted
from mechanisms.base import Mechanism, Rule
from mechanisms.catalogue import built_in, is_built_in
from mechanisms.combinations import Perturbed
from mechanisms.loading import MechanismLike
from properties.base import Axiom, GlobalAxiom, Measure
from small_cases.errors import InputError, brief
from small_cases.settings import Setting
from small_cases.validation import table_with
from verifier.combining import load
from verifier.displayed import Displayed
from verifier.judging import Replayer
from verifier.questions import Question, assumptions_of
from verifier.results import Counterexample, Report, Result
from verifier.watch import Watch, watching

if TYPE_CHECKING:
    from verifier.files.claims import Claim, SavedReport
    from verifier.synthesis.certificates import Certificate

_MOST_REPLAYED_DIGITS = 9


@dataclass(frozen=True, kw_only=True, repr=False)
class Replay(Displayed):
    """Which saved witnesses stand. A witness that falls certifies nothing about the mechanism."""

    mechanism: str
    confirmed: tuple[Result, ...]
    # The witnesses that do not stand, as (property, n, m).
    not_reproduced: tuple[tuple[str, int, int], ...]
    _certificate: "Certificate | None" = None

    @property
    def refuted(self) -> bool:
        """Whether some saved counterexample refutes the mechanism, or a certificate all rules."""
        return self._certificate is not None or any(
            result.verdict == "refuted" for result in self.confirmed
        )

    @property
    def exit_status(self) -> int:
        return 1 if self.refuted else 3 if self.not_reproduced else 0

    def __bool__(self) -> bool:
        return self.exit_status == 0

    def to_dict(self) -> dict[str, Any]:
        from verifier.files.results import replay_to_json

        if self._certificate is not None:
            return self._certificate.to_dict() | {"verified": True}
        return replay_to_json(self)


def replay(
    saved: str | os.PathLike[str] | Mapping[str, Any] | Report,
    mechanism: MechanismLike | None = None,
    *,
    market: Setting | None = None,
    progress: bool = True,
) -> Replay:
    """Judge the witnesses of a result file (or a report) again.

    Only a built-in mechanism is taken from the file. Any other must be passed as `mechanism`, so
    that opening a file never runs code. The same goes for a `market` with a matroid in Python.

    >>> from verifier import check
    >>> replay(check("borda", 2, 3, properties="pseudomonotone")).refuted
    True
    """
    from verifier.files.claims import SavedReport
    from verifier.files.text import read_json

    data = saved.to_dict() if isinstance(saved, Report) else saved
    table = table_with(data if isinstance(data, Mapping) else read_json(Path(data)), "the file", [])
    if "constraints" in table or "certificate" in table:
        from verifier.synthesis.certificates import verified_certificate

        if mechanism is not None:
            raise InputError("a certificate is about all rules, so it takes no mechanism")
        certificate = verified_certificate(table)
        return Replay(
            mechanism="any rule", confirmed=(), not_reproduced=(), _certificate=certificate
        )
    report = SavedReport.of(table)
    subject = _subject(report, mechanism)
    claims = report.claims(subject, market)
    if not claims:
        raise InputError("the result holds no counterexample, so there is nothing to replay")
    with watching(None, progress, subject) as watch:
        judged = [(claim, _judge(claim, subject, watch)) for claim in claims]
    fallen = tuple(
        (claim.asked.name, claim.space.setting.n, claim.space.setting.m)
        for claim, result in judged
        if result is None
    )
    if fallen and mechanism is None:
        name, n, m = fallen[0]
        raise InputError(
            f"the saved witness for {name} at n = {n}, m = {m} does not hold for {subject.name}, "
            "the mechanism that the file names. The file is wrong or was altered"
        )
    confirmed = tuple(result for _, result in judged if result is not None)
    return Replay(mechanism=subject.name, confirmed=confirmed, not_reproduced=fallen)


def _subject(report: "SavedReport", given: MechanismLike | None) -> Mechanism:
    if given is not None:
        base = load(given)
        if isinstance(base, Rule) and not base.built_in and not base.adaptation:
            base = adapted(base, report.ties, report.rationalize)
    elif report.built_in and is_built_in(report.mechanism):
        base = built_in(report.mechanism)
    else:
        raise InputError(
            f"the result is about {brief(report.mechanism)}, which is not built in. A file never "
            "makes the verifier run code: if you trust that code, name it with --mechanism"
        )
    if report.epsilon is None or isinstance(base, Perturbed):
        return base
    return Perturbed.of(base, report.epsilon)


def _judge(claim: "Claim", mechanism: Mechanism, watch: Watch) -> Result | None:
    asked, space = claim.asked, claim.space
    mechanism.require(space.setting)
    if isinstance(asked, GlobalAxiom) and space.log_size > _MOST_REPLAYED_DIGITS:
        raise InputError(f"replaying {asked.name} takes every profile, and there are too many")
    replayer = Replayer(mechanism, space, watch)
    value = None
    evidence: Counterexample | None
    if isinstance(asked, Measure):
        value, evidence = replayer.measure(asked, claim.witness)
        stands = value == claim.value if claim.limit is None else not claim.limit.admits(value)
    else:
        assert isinstance(asked, Axiom)
        evidence = replayer.confirm(asked, claim.witness)
        stands = evidence is not None
    for profile, lottery in replayer.seen.items():
        if not lottery.is_sure:
            Question(mechanism, space, (asked,)).for_lotteries(profile)
    if not stands:
        return None
    refutes = isinstance(asked, Axiom) or claim.limit is not None
    return Result(
        mechanism=mechanism.name,
        property_name=asked.name,
        verdict="refuted" if refutes else "measured",
        engine="replay",
        method="the saved witness alone, by the plain definition",
        profiles=None,
        assumptions=assumptions_of(mechanism, space.setting),
        counterexample=evidence if refutes else None,
        worst_case=evidence if isinstance(asked, Measure) else None,
        _space=space,
        _value=value,
        _limit=claim.limit,
    )
