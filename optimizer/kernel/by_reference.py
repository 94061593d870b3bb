"""Pass a NamedTuple between compiled functions as one pointer.

Numba passes a tuple by value: some two hundred machine words for the kernel's three. That doubles the
compile time and makes small functions slow to call. A reference reads just as the tuple does.
"""

from typing import Any, TypeVar, cast

import numba.core.cgutils
import numba.core.typing.templates
import numba.extending

Tuple = TypeVar("Tuple")

_core: Any = numba.core
_extending: Any = numba.extending


class _Reference(_core.types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.target


class _Pointer(_extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, models: Any, reference: _Reference) -> None:
        super().__init__(models, reference, models.lookup(reference.target).get_value_type().as_pointer())


class _Fields(_core.typing.templates.AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, reference: _Reference, field: str) -> Any:
        return reference.target[reference.target.fields.index(field)]


def _read_field(context: Any, builder: Any, reference: _Reference, pointer: Any, field: str) -> Any:
    value = builder.load(
        _core.cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(field))
    )
    # A tuple never changes, and knowing so lets LLVM lift the read out of loops.
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


def _by_reference(typing_context: Any, target: Any) -> Any:
    def store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _core.cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(target)(target), store


_extending.register_model(_Reference)(_Pointer)
_extending.infer_getattr(_Fields)
_extending.lower_getattr_generic(_Reference)(_read_field)


def _same(target: Tuple) -> Tuple:
    return target


# Valid until the function that took it returns. With NUMBA_DISABLE_JIT it is the tuple itself.
by_reference = _same if _core.config.DISABLE_JIT else cast(Any, _extending.intrinsic(_by_reference))
