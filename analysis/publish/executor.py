"""The one executor for fits, jitters, retrospectives, self-tests and sweeps."""

import gc
import os
import pickle
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import as_completed
from dataclasses import dataclass
from typing import Any, TypeVar

from analysis import store
from analysis.errors import BuildError, InputError
from analysis.publish import slots
from analysis.publish.cache import Cache
from analysis.publish.dependencies import hash_of_code_behind
from analysis.publish.hashing import code_hash, data_hash, package_versions

K = TypeVar("K")
Arguments = Mapping[str, Any]

# Linear algebra gets one thread: our matrices are small, and on a busy machine more threads only wait for each
# other. That also makes the last digits of a result the same for any number of jobs or cores.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "PJRT_NPROC"), "1")
ONE_THREAD["JAX_CPU_ENABLE_ASYNC_DISPATCH"] = "0"
# A worker grows as it compiles models. By default loky takes 300 MB of growth for a leak, and starts it afresh.
_ROOM = {"LOKY_MAX_MEMORY_LEAK_SIZE": "2e9"}
# By default glibc gives up a gradient's scratch memory after each call, and keeps a heap for each thread.
_ROOM |= {"MALLOC_MMAP_THRESHOLD_": "16000000", "MALLOC_TRIM_THRESHOLD_": "64000000", "MALLOC_ARENA_MAX": "1"}
# New objects between searches for garbage. At Python's own 700, searching takes a tenth of importing and drawing.
COLLECT_AFTER = 100_000
_NUMERICAL = ("jax", "jaxlib", "numpy", "pandas", "pyarrow", "scipy", "statsmodels")  # all that the science imports


@dataclass(frozen=True)
class Failure:
    """Stands for the result of a task that failed."""

    reason: str


def run_all(
    function: Callable[..., Any],
    tasks: Mapping[K, Arguments],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    cache: Cache | None = None,
    report: Callable[[int, int], None] = lambda done, reused: None,
) -> dict[K, Any]:
    """`function(**arguments)` for each task, in local processes or on the Dask cluster at `scheduler`.

    Only the package's own functions are cached, because only their code is part of the key.
    """
    import loky

    keys = _cache_keys(function, tasks) if cache and function.__module__.startswith("analysis.") else {}
    results: dict[K, Any] = {}

    def still_to_do() -> dict[K, Arguments]:
        for name, key in keys.items():
            if cache and name not in results and (stored := cache.get(key)) is not None:
                results[name] = pickle.loads(stored)
        return {name: arguments for name, arguments in tasks.items() if name not in results}

    jobs = jobs or loky.cpu_count()
    pending = still_to_do()
    report(len(results), len(results))
    with slots.taken(0 if scheduler else min(jobs, len(pending)), jobs):
        before, pending = len(results), still_to_do()  # the paper that we waited for may have done some of them
        if (reused := len(results)) > before:
            report(reused, reused)
        finished = _on_cluster(function, pending, scheduler) if scheduler else _locally(function, pending, jobs, cache)
        for name, result in finished if pending else ():
            results[name] = result
            if cache and name in keys and not isinstance(result, Failure):
                cache.put(keys[name], pickle.dumps(result))
            report(len(results), reused)
    return {name: results[name] for name in tasks}


def _cache_keys(function: Callable[..., Any], tasks: Mapping[K, Arguments]) -> dict[K, str]:
    import joblib

    code = hash_of_code_behind(function, [dict(arguments) for arguments in tasks.values()])
    libraries = {name: version for name, version in package_versions().items() if name in _NUMERICAL}
    shared = [function.__module__, function.__qualname__, code, libraries]
    return {name: data_hash([shared, joblib.hash(dict(tasks[name]), "sha1")]) for name in tasks}


def _attempt(function: Callable[..., Any], arguments: Arguments) -> Any:
    try:
        return function(**arguments)
    except Exception as error:
        return Failure(str(error) if isinstance(error, InputError | BuildError) else f"{type(error).__name__}: {error}")


def _locally(
    function: Callable[..., Any], tasks: Mapping[K, Arguments], jobs: int, cache: Cache | None
) -> Iterator[tuple[K, Any]]:
    import loky

    workers, environment = min(jobs, len(tasks)), ONE_THREAD | _ROOM | {slots.VARIABLE: ""}
    pool = loky.ProcessPoolExecutor(workers, env=environment, initializer=_set_up, initargs=(os.getpid(), cache))
    lost = []
    try:
        futures = {pool.submit(_attempt, function, arguments): name for name, arguments in tasks.items()}
        for future in as_completed(futures):
            try:
                yield futures[future], future.result()
            except loky.BrokenProcessPool:
                lost.append(futures[future])
    finally:
        pool.shutdown(kill_workers=True)
    # A dead worker takes the pool with it. Each lost task runs again alone, so only a guilty one fails.
    for name in lost:
        if len(tasks) == 1:
            yield name, Failure("its process died, perhaps for want of memory")
        else:
            yield from _locally(function, {name: tasks[name]}, 1, cache)


def _set_up(parent: int, cache: Cache | None) -> None:
    gc.set_threshold(COLLECT_AFTER)
    store.current = cache
    _die_with(parent)


def _die_with(parent: int) -> None:
    """Stop this worker when the build that started it is killed."""
    import threading
    import time

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _on_cluster(function: Callable[..., Any], tasks: Mapping[K, Arguments], address: str) -> Iterator[tuple[K, Any]]:
    try:
        import distributed
    except ImportError:
        raise InputError("A Dask cluster needs the `dask` extra: pip install '.[dask]'.") from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}). Check the address.") from None
    with client:
        code = code_hash()
        futures = {
            client.submit(_on_worker, code, function, pickle.dumps(dict(arguments)), pure=False): name
            for name, arguments in tasks.items()
        }
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                yield futures[future], future.result()
            except Exception as error:
                yield futures[future], Failure(f"{type(error).__name__}: {error}")


def _on_worker(code: str, function: Callable[..., Any], arguments: bytes) -> Any:
    if code_hash() != code:
        return Failure("the worker has another version of fishpapers; install the same one everywhere")
    return _attempt(function, pickle.loads(arguments))
