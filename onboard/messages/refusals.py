"""Why a message from outside is not taken, in words that hold nothing of it."""

from pydantic import ValidationError

DEEPEST_JSON = 200  # levels of brackets: where pydantic's parser stops


def is_too_deep(error: ValidationError) -> bool:
    return "recursion limit" in error.errors()[0]["msg"]


def why_invalid(error: ValidationError) -> str:
    if is_too_deep(error):
        return f"it is nested more than {DEEPEST_JSON} deep"
    fault = error.errors()[0]
    return f"{'.'.join(map(str, fault['loc']))[:100] or 'the payload'}: {fault['type'].replace('_', ' ')}"
