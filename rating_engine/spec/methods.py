"""The keys of a model that the classical methods and regression read."""

from collections.abc import Collection
from typing import Literal

from pydantic import Field

from rating_engine.errors import listed
from rating_engine.spec.glm import GlmKeys
from rating_engine.spec.judgement import JudgementKeys
from rating_engine.spec.section import Number, Section, Text, Texts

Method = Literal["glm", "cell_mean", "one_way", "additive", "bailey", "regression"]
Sign = Literal["+", "-"]


class CellMeanKeys(Section):
    shrinkage: bool = False
    # Within 5% of the true frequency nine times in ten.
    full_credibility: Number = Field(default=1082, gt=0)


class OneWayKeys(Section):
    balance_on: Text | None = None


class BaileyKeys(Section):
    form: Literal["multiplicative", "additive"] = "multiplicative"
    bias: Literal["balance", "least_squares", "chi_square", "gamma"] = "balance"


class RegressionKeys(Section):
    transform: Literal["none", "log"] = "none"
    shift: Number = Field(default=0, ge=0)
    smearing: bool = True
    per: Literal["claim", "claimant"] = "claim"
    quantify: Texts = Field(default_factory=list)
    frequency_regressor: bool = False


class MethodKeys(CellMeanKeys, OneWayKeys, BaileyKeys, RegressionKeys):
    method: Method = "glm"
    # For a term, the sign expected of all its coefficients, or of those of some levels.
    signs: dict[str, Sign | dict[str, Sign]] = Field(default_factory=dict)

    def check_method(self, response: str, terms: Collection[tuple[str, ...]]) -> None:
        """Raises ValueError for a key that would have no effect, or a wrong one."""
        for key in sorted(self.model_fields_set):
            readers = [method for method, keys in _READS.items() if key in keys]
            if readers and self.method not in readers:
                raise ValueError(
                    f'has `{key}`, which the method "{self.method}" does not read. Remove it, or '
                    f"choose a method that does: {listed(readers)}"
                )
        if "trend" in self.model_fields_set and self.method not in ("glm", "regression"):
            raise ValueError(
                f'has `trend`, and the method "{self.method}" fits no slopes. Give it a yearly '
                "rate instead, such as inflation = 0.05"
            )
        crossed = [term for term in terms if len(term) > 1]
        if crossed and self.method in ("one_way", "additive"):
            raise ValueError(
                f'has the interaction "{":".join(crossed[0])}", and the method "{self.method}" '
                'takes each factor alone. List the factors, or use "bailey" or "regression"'
            )
        for key, names in (("balance_on", [self.balance_on]), ("quantify", self.quantify)):
            for name in filter(None, names):
                if (name,) not in terms or any(name in term for term in crossed):
                    raise ValueError(
                        f'has "{name}" in `{key}`, which must be one of its terms and in no '
                        "interaction. Correct one or the other"
                    )
        self._check_signs(terms)
        if self.form == "additive" and self.bias == "gamma":
            raise ValueError('has bias = "gamma", which is multiplicative only. Remove `form`')
        if self.method == "regression":
            self._check_regression(response)

    def _check_signs(self, terms: Collection[tuple[str, ...]]) -> None:
        known = ["intercept", *(":".join(term) for term in terms)]
        if self.method == "cell_mean":  # its one term crosses all its factors
            known[1:] = [":".join(term[0] for term in terms if len(term) == 1)]
        known += ["(frequency)"] * self.frequency_regressor
        for name in self.signs:
            if name not in known:
                raise ValueError(f'has "{name}" in `signs`. Its terms are {listed(known, 15)}')

    def _check_regression(self, response: str) -> None:
        if response == "occurrence":
            raise ValueError(
                "cannot regress occurrence by least squares. For the probit of a two-part model, "
                'remove `method` and set link = "probit"'
            )
        needs = {
            "shift": (self.transform == "log", 'transform = "log"'),
            "smearing": (self.transform == "log", 'transform = "log"'),
            "per": (response == "severity", 'response = "severity"'),
            "frequency_regressor": (
                (response, self.per, self.transform) == ("severity", "claim", "none"),
                'response = "severity", per claim and with no transform',
            ),
        }
        for key, (applies, condition) in needs.items():
            if key in self.model_fields_set and not applies:
                raise ValueError(f"has `{key}`, which applies only with {condition}. Remove it")


# The keys that some methods read and others do not.
_READS: dict[str, Collection[str]] = {
    "glm": [*GlmKeys.model_fields, *JudgementKeys.model_fields],
    "cell_mean": CellMeanKeys.model_fields,
    "one_way": OneWayKeys.model_fields,
    "bailey": [*BaileyKeys.model_fields, "max_iterations"],
    "regression": RegressionKeys.model_fields,
}
