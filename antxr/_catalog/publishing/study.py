"""A study's title and credits: as a user gives them, as ACDD attributes, and as a CITATION.cff."""

import re
from dataclasses import dataclass
from typing import Any, Self

from ..._errors import InputError
from ..._results.provenance import timestamp
from ..labels import Texts, checked_texts

# The Citation File Format accepts a DOI of this form.
_DOI = re.compile(r"10\.\d{4,9}(\.\d+)?/[A-Za-z0-9:/_;\-.()\[\]\\]+")
_DOI_PREFIX = re.compile(r"^(doi:\s*|https?://(dx\.)?doi\.org/)", re.IGNORECASE)
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff]")
_NUMBER = re.compile(r"([-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|0o[0-7]+)$")
_MAX_LINE = 1000
_MAX_SUMMARY = 20_000


@dataclass(frozen=True)
class Study:
    """What a publication says of itself."""

    title: str
    creators: tuple[str, ...]
    license: str
    doi: str | None
    summary: str | None
    date: str

    @classmethod
    def given(
        cls, title: str, creators: Texts, license: str, doi: str | None, summary: str | None
    ) -> Self:
        """Checks the texts as a user gave them."""
        names = [_line("creator", each) for each in checked_texts("creator", creators, _MAX_LINE)]
        if not names:
            raise InputError("creators must hold at least one name.")
        if doi is not None:
            doi = _DOI_PREFIX.sub("", _line("doi", doi))
            if not _DOI.fullmatch(doi):
                raise InputError(f"doi = {doi!r:.60} must look like '10.5281/zenodo.1234'.")
        return cls(
            _line("title", title),
            tuple(dict.fromkeys(names)),
            _line("license", license),
            doi,
            _text("summary", summary, _MAX_SUMMARY) if summary else None,
            timestamp(),
        )

    def attributes(self) -> dict[str, str]:
        """Returns the credits under the names that ACDD gives them."""
        result = {
            "project": self.title,
            "creator_name": "; ".join(self.creators),
            "license": self.license,
            "date_issued": self.date,
        }
        if self.doi:
            result["id"] = self.doi
            result["naming_authority"] = "org.doi"
            result["metadata_link"] = f"https://doi.org/{self.doi}"
        return result

    def citation(self) -> str:
        """Returns the text of CITATION.cff, in version 1.2.0 of the Citation File Format."""
        import yaml

        fields: dict[str, Any] = {
            "cff-version": "1.2.0",
            "message": "If you use these data, please cite them as below.",
            "type": "dataset",
            "title": self.title,
            "authors": [_author(name) for name in self.creators],
            "date-released": self.date[:10],
        }
        if self.summary:
            fields["abstract"] = self.summary
        if self.doi:
            fields["doi"] = self.doi
        if identifier := _spdx_identifier(self.license):
            fields["license"] = identifier
        elif re.fullmatch(r"https?://\S+", self.license):
            fields["license-url"] = self.license
        else:
            # The format has no field for a licence in words.
            fields["message"] += f" Their licence: {self.license}"

        class Dumper(yaml.SafeDumper):
            """Quotes a text such as 1e3 or 09, which only YAML 1.2 would take for a number."""

        Dumper.add_implicit_resolver("tag:yaml.org,2002:float", _NUMBER, None)
        return yaml.dump(fields, Dumper=Dumper, sort_keys=False, allow_unicode=True)


def _text(what: str, text: str, limit: int) -> str:
    checked_texts(what, [text], limit)
    if _UNPRINTABLE.search(text):
        raise InputError(f"The {what} {text!r:.60} holds a character that cannot be printed.")
    return text.strip()


def _line(what: str, text: str) -> str:
    return " ".join(_text(what, text, _MAX_LINE).split())


def _author(name: str) -> dict[str, str]:
    """Splits "Family, Given". Any other name is kept whole, as its parts cannot be told apart."""
    parts = [part.strip() for part in name.split(",")]
    if len(parts) == 2 and all(parts):
        return {"family-names": parts[0], "given-names": parts[1]}
    return {"name": name}


def _spdx_identifier(license: str) -> str | None:
    """Returns the one licence on SPDX's list that the text names, as "CC BY 4.0" does, or None."""
    from packaging.licenses import InvalidLicenseExpression, canonicalize_license_expression

    try:
        identifier = canonicalize_license_expression(license.replace(" ", "-"))
    except InvalidLicenseExpression:
        return None
    is_listed = re.fullmatch(r"[\w.-]+", identifier) and not identifier.startswith("LicenseRef")
    return identifier if is_listed else None
