"""How every inner loop is compiled, and kept for the next command."""

import hashlib
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize
from numba.extending import register_jitable

# Numba watches only the file that defines a function, not those whose code it draws in.
_HERE = Path(__file__).parent
_SOURCES = sorted([*_HERE.glob("[!.]*.py"), *_HERE.parent.glob("[!.]*.py")])
_DIGEST = hashlib.sha256(b"".join(map(Path.read_bytes, _SOURCES))).hexdigest()[:16]


class _Files(caching.CompileResultCacheImpl):
    """Named after all the source, and checksummed by zlib, since damaged code may still load."""

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        return super().get_filename_base(f"{fullname}.{_DIGEST}", abiflags)

    def reduce(self, cres: Any) -> Any:
        return zlib.compress(serialize.dumps(super().reduce(cres)))

    def rebuild(self, target_context: Any, payload: Any) -> Any:
        return super().rebuild(target_context, pickle.loads(zlib.decompress(payload)))


class _Cache(caching.FunctionCache):
    _impl_class = _Files  # type: ignore[assignment]

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # damaged, in whatever way: compile again, and keep that if we can
            self.disable()
            with suppress(OSError):
                self.flush()
                self.enable()

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # a full disk or quota: the next command compiles again
            super().save_overload(sig, data)


def compiled(function: Callable[..., Any]) -> Any:
    """Compile without the GIL and without fast-math."""
    dispatcher: Any = numba.njit(function, nogil=True, error_model="numpy")
    with suppress(RuntimeError, OSError):  # no cache folder is writable
        dispatcher._cache = _Cache(function)
    return dispatcher


def machine_code(dispatcher: Any, *arguments: Any) -> Any:
    """For many calls with arguments of just these types, which take longer to check than to use."""
    return dispatcher.compile(tuple(map(numba.typeof, arguments)))


@register_jitable
def copy(source: Any, target: Any) -> None:
    for j in range(len(source)):  # `target[:] = source` takes Numba seconds to compile
        target[j] = source[j]
