"""The one decorator for compiled loops. Their cache follows the code, and may be absent or damaged.

numba notices a change to a function's own file only, though it compiles in the constants and
functions that it takes from others. So each kernel's folder is named after a hash of all it uses.
"""

import hashlib
import inspect
import os
import pickle
import shutil
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import update_wrapper
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])
_compiling = threading.RLock()


def kernel(**options: Any) -> Callable[[F], F]:
    """`@kernel()` compiles a function at its first call, with these options of `numba.njit`.

    It releases the GIL, divides by zero as NumPy does, and calls other kernels by bare name.
    """
    options = {"nogil": True, "error_model": "numpy", **options}
    return cast(Any, lambda function: _Kernel(function, options))


class _Kernel:
    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        update_wrapper(self, function)
        self.function, self.options = function, options
        self.compiled: Any = None

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if self.compiled is None:
            call = inspect.signature(self.function).bind(*arguments, **named)
            call.apply_defaults()
            with _compiling:
                self.compiled = self.compiled or self._load(call.args)
        return self.compiled(*arguments, **named)

    def _load(self, arguments: tuple[Any, ...]) -> Any:
        name = hashlib.sha256(_identity(self) + repr(_fields(arguments)).encode()).hexdigest()[:16]
        for folder in (root / name for root in _cache_roots()):
            with suppress(Exception):  # a fault of the kernel itself comes again below
                if _is_writable(folder):
                    try:
                        return self._compile(arguments, folder)
                    except Exception:  # damaged files fail in many ways
                        shutil.rmtree(folder)
                        return self._compile(arguments, folder)
                if folder.is_dir():  # as in a read-only image: numba reads only where it can write
                    with TemporaryDirectory() as private:
                        copy = shutil.copytree(folder, Path(private, name))
                        return self._compile(arguments, copy)
        return self._compile(arguments, None)

    def _compile(self, arguments: tuple[Any, ...], folder: Path | None) -> Any:
        import numba

        if folder and not _is_writable(folder):  # numba would fall back on a folder of its own
            raise PermissionError(folder)
        config: Any = numba.config
        usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            dispatcher = self.dispatcher(cache=folder is not None)
        finally:
            config.CACHE_DIR = usual
        if not config.DISABLE_JIT:
            dispatcher.compile(tuple(map(numba.typeof, arguments)))
        return dispatcher

    def dispatcher(self, cache: bool = False) -> Any:
        """numba's version of the function, which sees numba's versions of the kernels it calls."""
        import numba

        source = self.function
        called = {n: of.dispatcher() for n, of in _globals(source) if isinstance(of, _Kernel)}
        copy = FunctionType(source.__code__, source.__globals__ | called, None, source.__defaults__)
        return numba.njit(cache=cache, **self.options)(copy)


def _cache_roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield Path(__file__).with_name("__pycache__") / "kernels"
    own = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME")
    with suppress(RuntimeError):  # a user without a home
        yield Path(own or Path.home() / ".cache", "windash", "kernels")


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _names(code: CodeType) -> set[str]:
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


def _globals(function: Any) -> Iterator[tuple[str, Any]]:
    """What a function takes from its module, and from our other modules as `module.name`."""
    names = sorted(_names(function.__code__))
    for name in (name for name in names if name in function.__globals__):
        value = function.__globals__[name]
        if not isinstance(value, ModuleType):
            yield name, value
        elif value.__name__.split(".")[0] == function.__module__.split(".")[0]:
            yield from ((f"{name}.{n}", vars(value)[n]) for n in names if n in vars(value))


def _identity(value: Any) -> bytes:
    """Bytes that change whenever the code that is compiled from this value would."""
    if isinstance(value, _Kernel):
        used = (_identity(other) for _, other in _globals(value.function))
        code = value.function.__code__  # as imported: files may change under a server
        return b"".join([_instructions(code), repr(_sorted(value.options)).encode(), *used])
    if callable(value):
        with suppress(TypeError):  # built in
            return Path(inspect.getfile(inspect.unwrap(value))).read_bytes()
    return pickle.dumps(value) + repr(_fields(value)).encode()


def _instructions(code: CodeType) -> bytes:
    parts = [_instructions(c) if isinstance(c, CodeType) else c for c in code.co_consts]
    return repr((code.co_name, code.co_code, code.co_names, parts)).encode()


def _sorted(options: dict[str, Any]) -> dict[str, Any]:
    return {name: sorted(of) if isinstance(of, set) else of for name, of in options.items()}


def _fields(value: Any) -> Any:
    """The layout of named tuples, which numba's own key does not hold."""
    is_tuple = isinstance(value, tuple)
    return (getattr(value, "_fields", ()), *map(_fields, value)) if is_tuple else None
