"""Editions, mappings and command-line values: YAML that runs no code and guesses no types.

Every scalar is read as text, and the declaration that receives it gives it its type. So `NO` stays a country
and `00165` keeps its zeros.
"""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from analysis.encoding import decode
from analysis.errors import InputError, did_you_mean

MAX_BYTES = 1_000_000
MAX_NODES = 200_000


class Settings(BaseModel):
    """A block of a settings file. Unknown keys are refused."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _empty_is_the_default(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {name: value for name, value in given.items() if value is not None or name not in cls.model_fields}


S = TypeVar("S", bound=Settings)


class _Loader(yaml.SafeLoader):
    yaml_implicit_resolvers = {}  # noqa: RUF012


_Loader.add_implicit_resolver("tag:yaml.org,2002:null", re.compile(r"^(?:~|null|)$"), ["~", "n", ""])


def parse_yaml(text: str, where: str) -> Any:
    """Lists, dictionaries, strings and None."""
    budget = MAX_NODES

    def plain(node: yaml.Node) -> Any:
        nonlocal budget
        budget -= 1
        line = f"{where}, line {node.start_mark.line + 1}"
        if budget < 0:
            raise InputError(f"{where} expands to over {MAX_NODES:,} values. Remove its nested aliases.")
        if node.tag.removeprefix("tag:yaml.org,2002:") not in ("str", "seq", "map", "null"):
            raise InputError(f"{line}: the tag {node.tag} is not allowed. Remove it, or quote the value.")
        if isinstance(node, yaml.SequenceNode):
            return [plain(item) for item in node.value]
        if not isinstance(node, yaml.MappingNode):
            if node.style is None and " " in node.value and re.compile(r"[ \t]+#\S").match(text, node.end_mark.index):  # type: ignore[attr-defined]
                raise InputError(f"{line}: the # would cut off the rest of the line. Put the text in quotes.")
            return None if node.tag.endswith("null") else node.value
        found = {}
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise InputError(f"{line}: text that starts with a brace must be put in quotes.")
            if key.value in found:
                row = key.start_mark.line + 1
                raise InputError(f"{where}, line {row}: {key.value} is given twice. Keep one.")
            found[key.value] = plain(value)
        return found

    # Text copied from a web page has no-break spaces where the layout needs plain ones.
    text = re.sub(r"(?m)^[ \u00a0]*(?:-[ \u00a0])?(?:\w+:\u00a0+)?", lambda lead: lead[0].replace("\u00a0", " "), text)
    try:
        root = yaml.compose(text, _Loader)
        return None if root is None else plain(root)
    except yaml.MarkedYAMLError as error:
        at = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(
            f"{where}{at}: {error.problem}. Indent with spaces, and quote text that holds a colon."
        ) from None
    except yaml.YAMLError:
        raise InputError(f"{where} holds a control character. Save it as plain text.") from None
    except RecursionError:
        raise InputError(f"{where} is nested too deeply, or refers to itself. Flatten it.") from None


def read_yaml(path: Path) -> Any:
    if not path.is_file():
        raise InputError(f"{path} does not exist. Check the path.")
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path.name} is over {MAX_BYTES:,} bytes, too large for a settings file.")
    return parse_yaml(decode(path.read_bytes(), path.name, remedy="Save it as UTF-8.").decode(), path.name)


def read_settings(path: Path, model: type[S]) -> S:
    found = read_yaml(path) or {}
    if not isinstance(found, dict):
        raise InputError(f"{path.name} must hold `name: value` lines.")
    try:
        return model.model_validate(found)
    except ValidationError as error:
        raise InputError(explain(error, path.name, _keys(model.model_json_schema()))) from None


def explain(error: ValidationError, where: str, known: Iterable[str] = ()) -> str:
    """A line for each of pydantic's complaints."""
    lines = []
    for fault in error.errors():
        steps = [str(step) for step in fault["loc"] if not re.search(r"\[|^(str|int|float)$", str(step))]
        at = f"{where}: {'.'.join(steps)}" if steps else where
        if fault["type"] == "extra_forbidden":
            lines.append(f"{at} is not a setting.{did_you_mean(steps[-1], known) or ' Remove it.'}")
        elif fault["type"] == "missing":
            lines.append(f"{at} is missing. Add it.")
        else:
            reason = fault["msg"].removeprefix("Value error, ").replace("Input should", "It should")
            lines.append(f"{at} is {str(fault['input'])[:60] if fault['input'] else 'empty'}. {reason}.")
    return "\n".join(dict.fromkeys(lines))


def _keys(schema: dict[str, Any]) -> list[str]:
    blocks = [schema, *schema.get("$defs", {}).values()]
    return [key for block in blocks for key in block.get("properties", {})]
