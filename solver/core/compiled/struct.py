"""Named records of arrays and scalars that kernels receive by pointer.

Numba passes a tuple of arrays by value, seven words an array, and checks each signed index for
wrap-around. A Struct is one pointer, and its arrays index as in C: negative indices are errors.
That makes calls, dispatch from Python and compilation several times cheaper.

    class Stack(Struct):
        size: int
        items: Indices

Python sees NumPy arrays and numbers, and does all allocation. A kernel may read and write the
scalars and the arrays' elements, take `len` of an array and pass it on; it cannot slice an array
or put another in its place. Integer elements are read as int64. NUMBA_BOUNDSCHECK=1 checks
every index.
"""

import ctypes
import operator
import struct
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple, get_type_hints

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.imputils import lower_builtin, lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import (
    AbstractTemplate,
    AttributeTemplate,
    infer_getattr,
    infer_global,
    signature,
)
from numba.extending import NativeValue, models, register_model, unbox

from solver.core.compiled.pair import PAIR, Pairs
from solver.core.numbers import Codes, Floats, Indices, Longs

_WORD = ir.IntType(64)
_SCALARS = {int: types.int64, bool: types.boolean, float: types.float64}
_C_TYPES = {int: ctypes.c_int64, bool: ctypes.c_int64, float: ctypes.c_double}
_ELEMENTS = {
    Floats: np.float64,
    Indices: np.int32,
    Longs: np.int64,
    Codes: np.int8,
    Pairs: np.complex128,
}
_first_byte, _address_of = ctypes.c_char.from_buffer, ctypes.addressof
# Where empty arrays point.
_NOWHERE = ctypes.c_double()


class _SpanType(types.Type):
    """An array field: a data pointer and a length."""

    def __init__(self, element: str) -> None:
        self.element = PAIR if element == "complex128" else getattr(types, element)
        self.loaded = types.int64 if isinstance(self.element, types.Integer) else self.element
        super().__init__(f"span[{element}]")


class _Field(NamedTuple):
    word: int
    type: Any


class _StructType(types.Type):
    def __init__(self, name: str, fields: dict[str, _Field]) -> None:
        self.fields = fields
        # The attribute with an instance's address. A Struct of another type lacks it.
        self.address = f"_address_of_{name.replace('.', '_')}"
        super().__init__(name)


class Struct:
    """Subclass it with annotated fields: int, float, bool, an array type or another Struct.

    Scalars start at zero. Every array and Struct field must be given to the constructor.
    """

    _numba_type_: ClassVar[Any]
    _memory: ctypes.Structure

    def __init_subclass__(cls) -> None:
        fields: dict[str, _Field] = {}
        hints = {name: hint for name, hint in get_type_hints(cls).items() if name[0] != "_"}
        word, layout = 0, list[tuple[str, Any]]()
        for name, hint in hints.items():
            access: Any
            if hint in _SCALARS:
                kind, access = _SCALARS[hint], _scalar_property(name, hint)
            elif hint in _ELEMENTS:
                kind = _SpanType(np.dtype(_ELEMENTS[hint]).name)
                access = _Reference(word, name, np.dtype(_ELEMENTS[hint]))
            else:
                kind, access = hint._numba_type_, _Reference(word, name, None)
            fields[name] = _Field(word, kind)
            setattr(cls, name, access)
            layout += [(name, _C_TYPES.get(hint, ctypes.c_int64 * (1 + (hint in _ELEMENTS))))]
            word += 2 if hint in _ELEMENTS else 1
        cls._numba_type_ = _StructType(f"{cls.__module__}.{cls.__name__}", fields)
        memory = type(cls.__name__, (ctypes.Structure,), {"_fields_": layout})
        cls.__init__ = _constructor(cls, hints, memory)  # type: ignore[method-assign]

    def __init__(self, **values: Any) -> None:
        """Each subclass gets one of its own."""


def _constructor(cls: type[Struct], hints: dict[str, Any], memory: type) -> Any:
    """Write out `__init__`, as dataclasses does. A small solve makes some sixty Structs."""
    scope: dict[str, Any] = {"_at": _address_of, "_byte": _first_byte, "_vector": _vector}
    parameters, lines, words, layout = [], [], [], ""
    for name, hint in hints.items():
        parameters.append(f"{name}=0" if hint in _SCALARS else name)
        if hint in _SCALARS:
            words.append(name if hint is float else f"int({name})")
            layout += "d" if hint is float else "q"
            continue
        if hint in _ELEMENTS:
            scope[f"_{name}_type"] = np.dtype(_ELEMENTS[hint])
            lines += [
                f"try: _{name} = _at(_byte({name})) if {name}.dtype is _{name}_type else 0",
                f"except (TypeError, ValueError): _{name} = 0",
                f"if not _{name}: {name}, _{name} = _vector({name!r}, {name}, _{name}_type)",
            ]
        words += (
            [f"_{name}", f"{name}.size"]
            if hint in _ELEMENTS
            else [f"{name}.{hint._numba_type_.address}"]
        )
        layout += "qq" if hint in _ELEMENTS else "q"
        lines.append(f"_held[{name!r}] = {name}")
    title = cls.__name__
    scope["_pack"], scope["_new"] = struct.Struct(layout).pack_into, memory
    lines += [
        "self._memory = _memory = _new()",
        f"_pack(_memory, 0, {', '.join(words)})",
        f"self.{cls._numba_type_.address} = _at(_memory)",
    ]
    body = "".join(f"    {line}\n" for line in ("_held = self.__dict__", *lines))
    exec(f"def {title}(self, *, {', '.join(parameters)}):\n{body}", scope)
    return scope[title]


def numba_type(hint: Any) -> Any:
    """The type that a kernel gives to an argument annotated with a scalar type or a Struct."""
    return hint._numba_type_ if issubclass(hint, Struct) else _SCALARS[hint]


def _scalar_property(name: str, kind: type) -> property:
    read = operator.attrgetter(f"_memory.{name}")
    return property(
        (lambda self: bool(read(self))) if kind is bool else read,
        lambda self, value: setattr(self._memory, name, kind(value)),
    )


def _vector(name: str, array: Any, dtype: np.dtype[Any]) -> tuple[Any, int]:
    """An array that kernels can index, and its address. It may be read-only, empty or strided."""
    if array.dtype != dtype or array.ndim != 1:
        raise TypeError(f"{name} takes a vector of {dtype}, not {array.dtype}")
    if not array.size:
        return array, _address_of(_NOWHERE)
    array = np.ascontiguousarray(array)
    return array, _address_of(_first_byte(array)) if array.flags.writeable else array.ctypes.data


class _Reference:
    """An array or a Struct field. It has no `__get__`, so reads find the instance's entry."""

    def __init__(self, word: int, name: str, dtype: np.dtype[Any] | None) -> None:
        self._offset, self._name, self._dtype = 8 * word, name, dtype

    def __set__(self, holder: Struct, value: Any) -> None:
        if self._dtype is None:
            struct.pack_into("q", holder._memory, self._offset, _address_of(value._memory))
        else:
            value, address = _vector(self._name, value, self._dtype)
            struct.pack_into("qq", holder._memory, self._offset, address, len(value))
        vars(holder)[self._name] = value


@register_model(_SpanType)
class _SpanModel(models.StructModel):
    def __init__(self, manager: Any, span: _SpanType) -> None:
        members = [("data", types.CPointer(span.element)), ("length", types.int64)]
        super().__init__(manager, span, members)


@register_model(_StructType)
class _PointerModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@unbox(_StructType)
def _unbox_struct(kind: _StructType, instance: Any, c: Any) -> Any:
    builder, python = c.builder, c.pyapi
    address = python.object_getattr(instance, _interned(c, kind.address))
    pointer = cgutils.alloca_once(builder, _WORD.as_pointer())
    with cgutils.if_likely(builder, cgutils.is_not_null(builder, address)):
        builder.store(
            builder.bitcast(python.long_as_voidptr(address), pointer.type.pointee), pointer
        )
        python.decref(address)
    return NativeValue(builder.load(pointer), is_error=cgutils.is_null(builder, address))


def _interned(c: Any, text: str) -> Any:
    """A Python string that is made on the first call, and kept."""
    builder, module, string = c.builder, c.builder.module, c.pyapi.pyobj
    kept = cgutils.add_global_variable(module, string, module.get_unique_name(text))
    kept.linkage, kept.initializer = "internal", string(None)
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, builder.load(kept))):
        kind = ir.FunctionType(string, [c.pyapi.cstring])
        intern = cgutils.get_or_insert_function(module, kind, "PyUnicode_InternFromString")
        builder.store(builder.call(intern, [c.context.insert_const_string(module, text)]), kept)
    return builder.load(kept)


@infer_getattr
class _StructAttributes(AttributeTemplate):
    key = _StructType

    def generic_resolve(self, record: _StructType, name: str) -> Any:
        return record.fields[name].type if name in record.fields else None


def _tag(builder: Any, instruction: Any, alias_class: str) -> Any:
    """Tell LLVM that this access overlaps only others of its class, as C's types would."""
    module = builder.module
    node = module.add_metadata([alias_class, module.add_metadata(["simplexd"]), _WORD(0)])
    instruction.set_metadata("tbaa", module.add_metadata([node, node, _WORD(0)]))
    return instruction


def _slot(builder: Any, base: Any, word: int, content: Any) -> Any:
    return builder.bitcast(builder.gep(base, [_WORD(word)], inbounds=True), content.as_pointer())


def _load_fixed(builder: Any, base: Any, word: int, content: Any) -> Any:
    """Load a word that only Python writes, so that LLVM may hoist it out of any loop."""
    load = builder.load(_slot(builder, base, word, content))
    load.set_metadata("invariant.load", builder.module.add_metadata([]))
    return load


def _stored_as(kind: Any) -> Any:
    return types.int64 if kind == types.boolean else kind


@lower_getattr_generic(_StructType)
def _get_field(context: Any, builder: Any, record: _StructType, base: Any, name: str) -> Any:
    word, kind = record.fields[name]
    if isinstance(kind, _SpanType):
        pointer = context.get_value_type(kind.element).as_pointer()
        data = _load_fixed(builder, base, word, pointer)
        return cgutils.pack_struct(builder, [data, _load_fixed(builder, base, word + 1, _WORD)])
    if isinstance(kind, _StructType):
        return _load_fixed(builder, base, word, _WORD.as_pointer())
    stored = _stored_as(kind)
    load = builder.load(_slot(builder, base, word, context.get_value_type(stored)))
    return context.cast(builder, _tag(builder, load, f"{record.name}.{name}"), stored, kind)


@lower_setattr_generic(_StructType)
def _set_field(context: Any, builder: Any, sig: Any, args: Any, name: str) -> None:
    record, given = sig.args
    word, kind = record.fields[name]
    if kind not in _SCALARS.values():
        raise TypeError(f"a kernel cannot replace {record.name}.{name}")
    stored = _stored_as(kind)
    value = context.cast(builder, context.cast(builder, args[1], given, kind), kind, stored)
    store = builder.store(value, _slot(builder, args[0], word, value.type))
    _tag(builder, store, f"{record.name}.{name}")


def _span_operation(function: Any, resolve: Callable[..., Any]) -> None:
    class Template(AbstractTemplate):
        def generic(self, args: Any, keywords: Any) -> Any:
            return resolve(*args) if args and isinstance(args[0], _SpanType) else None

    infer_global(function)(Template)


def _type_get(span: _SpanType, at: Any) -> Any:
    return signature(span.loaded, span, types.int64) if isinstance(at, types.Integer) else None


def _type_set(span: _SpanType, at: Any, value: Any) -> Any:
    if not isinstance(at, types.Integer):
        return None
    if isinstance(value, types.Float) and span.element != types.float64:
        return None
    return signature(types.none, span, types.int64, span.loaded)


_span_operation(len, lambda span: signature(types.int64, span))
_span_operation(operator.getitem, _type_get)
_span_operation(operator.setitem, _type_set)


def _element(context: Any, builder: Any, span: Any, at: Any) -> Any:
    if config.BOUNDSCHECK:
        outside = builder.icmp_unsigned(">=", at, builder.extract_value(span, 1))
        with cgutils.if_unlikely(builder, outside):
            message = f"index out of bounds in {builder.function.name}"
            context.call_conv.return_user_exc(builder, IndexError, (message,))
    return builder.gep(builder.extract_value(span, 0), [at], inbounds=True)


def _alignment(span: _SpanType) -> int | None:
    """NumPy promises a pair no more than the alignment of its halves."""
    return 8 if span.element == PAIR else None


@lower_builtin(len, _SpanType)
def _length(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    return builder.extract_value(args[0], 1)


@lower_builtin(operator.getitem, _SpanType, types.Integer)
def _get_element(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    span = sig.args[0]
    load = _tag(
        builder, builder.load(_element(context, builder, *args), align=_alignment(span)), span.name
    )
    return context.cast(builder, load, span.element, span.loaded)


@lower_builtin(operator.setitem, _SpanType, types.Integer, types.Any)
def _set_element(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    span = sig.args[0]
    value = context.cast(builder, args[2], span.loaded, span.element)
    _tag(
        builder,
        builder.store(value, _element(context, builder, *args[:2]), _alignment(span)),
        span.name,
    )
    return context.get_dummy_value()
