"""Pass a NamedTuple of arrays between compiled functions as one pointer.

Numba passes a tuple by value: some two hundred machine words for the kernel's three. That doubles the
compile time and makes small functions slow to call. A reference reads just as the tuple does.
"""

from typing import Any, TypeVar, cast

import llvmlite.ir
import numba.extending

from optimizer.jit.compiler import ADAPTER

Tuple = TypeVar("Tuple")

_numba: Any = numba


class _Reference(_numba.types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.target

    def field_type(self, field: str) -> Any:
        return self.target[self.target.fields.index(field)] if field in self.target.fields else None

    def field_address(self, builder: Any, pointer: Any, field: str) -> Any:
        index = llvmlite.ir.IntType(32)
        return builder.gep(pointer, [index(0), index(self.target.fields.index(field))], inbounds=True)


class _Pointer(_numba.extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, models: Any, reference: _Reference) -> None:
        super().__init__(models, reference, models.lookup(reference.target).get_value_type().as_pointer())


def _by_reference(typing_context: Any, target: Any) -> Any:
    def store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        with builder.goto_entry_block():  # so that a loop does not grow the stack
            pointer = builder.alloca(arguments[0].type)
        builder.store(arguments[0], pointer)
        return pointer

    for field in target.fields:
        ADAPTER.add_field(_Reference, field)
    typing_context.refresh()
    return _Reference(target)(target), store


_numba.extending.register_model(_Reference)(_Pointer)


def _same(target: Tuple) -> Tuple:
    return target


# Valid until the function that took it returns. With NUMBA_DISABLE_JIT it is the tuple itself.
by_reference = _same if _numba.config.DISABLE_JIT else cast(Any, _numba.extending.intrinsic(_by_reference))
