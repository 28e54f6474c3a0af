"""Short ways to declare the fields of a reply. A field is always there unless `optional`."""

from collections.abc import Collection
from datetime import datetime
from typing import Any

from marshmallow import EXCLUDE, Schema, fields, validate

Field = fields.Field[Any]


class Reply(Schema):
    # Left open to further fields, so that a generated client takes a later release's replies.
    class Meta:
        unknown = EXCLUDE


def _options(description: str, null: bool, optional: bool, **metadata: Any) -> dict[str, Any]:
    if description:
        metadata["description"] = description
    return {"required": not optional, "allow_none": null, "metadata": metadata}


def text(description: str = "", *, null: bool = False, optional: bool = False) -> Field:
    return fields.String(**_options(description, null, optional))


def whole(description: str = "", *, null: bool = False, optional: bool = False) -> Field:
    return fields.Integer(**_options(description, null, optional))


def real(description: str = "", *, null: bool = False, optional: bool = False) -> Field:
    return fields.Float(**_options(description, null, optional))


def flag(description: str = "", *, null: bool = False, optional: bool = False) -> Field:
    return fields.Boolean(**_options(description, null, optional))


def word(
    words: Collection[str], description: str = "", *, null: bool = False, optional: bool = False
) -> Field:
    choices = [str(each) for each in words]
    return fields.String(validate=validate.OneOf(choices), **_options(description, null, optional))


def quantity(description: str = "", *, optional: bool = False) -> Field:
    """A number, or with numbers=exact a string such as "28/3". Null where infinite or absent."""
    return fields.Raw(**_options(description, False, optional, type=["number", "string", "null"]))


def part(
    schema: type[Schema], description: str = "", *, null: bool = False, optional: bool = False
) -> Field:
    return fields.Nested(schema, **_options(description, null, optional))


def many(
    item: Field, description: str = "", *, null: bool = False, optional: bool = False
) -> Field:
    return fields.List(item, **_options(description, null, optional))


def by_name(
    value: Field, description: str = "", *, null: bool = False, optional: bool = False
) -> Field:
    return fields.Dict(fields.String(), value, **_options(description, null, optional))


class Moment(fields.DateTime):
    """RFC 3339 in UTC, with a fraction even on the whole second, so that times sort as text."""

    def __init__(self, description: str = "", *, null: bool = False) -> None:
        super().__init__(**_options(description, null, False))

    @staticmethod
    def write(value: datetime | None) -> str | None:
        return None if value is None else value.isoformat(timespec="microseconds")[:-6] + "Z"

    def _serialize(self, value: datetime | None, attr: str | None, obj: Any, **kwargs: Any) -> Any:
        return self.write(value)
