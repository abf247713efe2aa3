"""Drives NumPyro's NUTS kernel. It loads JAX, so reach it through `sampling.sample`.

These models take longer to compile than to sample. NumPyro's own driver sets a model up one
operation at a time, each compiled apart. Here there are two programs, one to begin a chain and one
to advance it, over a single flat vector; all chains, lengths and seeds share them.
"""

import math
import os
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
from numpyro import handlers
from numpyro.distributions.transforms import biject_to
from numpyro.infer.hmc import hmc
from numpyro.infer.util import constrain_fn, potential_energy

from estimation.methods.arrays import Floats
from estimation.methods.sampler_settings import Progress, Sampling

jax.config.update("jax_enable_x64", True)  # type: ignore[no-untyped-call]
numpyro.enable_validation(False)

BATCH = 50
REPORT_SECONDS = 0.25
STARTING_TRIES = 20
# These about halve the time to compile, and the programs run as fast.
QUICK_COMPILE = {"xla_cpu_use_fusion_emitters": False, "xla_backend_optimization_level": 1}

Arrays = dict[str, Any]
Pairs = tuple[tuple[str, Any], ...]


class Program:
    """A model compiled for one set of array shapes."""

    def __init__(
        self, model: Callable[..., Any], arrays: Arrays, start: Arrays, sampling: Sampling
    ) -> None:
        self.model, self.sampling = model, sampling
        self.init_kernel, self.sample_kernel = hmc(
            potential_fn_gen=lambda arrays: partial(self._potential, arrays)
        )
        origin = jax.eval_shape(self._origin, arrays, start)
        self.shapes = {name: site.shape for name, site in origin.items()}
        self.size = sum(math.prod(shape) for shape in self.shapes.values())
        begin = jax.jit(self._begin).lower(arrays, start, np.zeros(self.size), _key(0))
        with ThreadPoolExecutor(1) as other_core:
            beginning = other_core.submit(_compile, begin)
            advance = jax.jit(self._advance).lower(arrays, begin.out_info)
            self.advance = _compile(advance)
            self.begin = beginning.result()

    def _origin(self, arrays: Arrays, start: Arrays) -> Arrays:
        """The starting point on the unconstrained scale, by site."""
        origin = {}

        def value(site: dict[str, Any]) -> Any:
            if site["type"] != "sample" or site["is_observed"]:
                return None
            name, constrain = site["name"], biject_to(site["fn"].support)
            shape = site["fn"].shape(site["kwargs"].get("sample_shape", ()))
            if name in start:
                origin[name] = constrain.inv(jnp.broadcast_to(start[name], shape))
            else:
                origin[name] = jnp.zeros(constrain.inverse_shape(shape))
            return constrain(origin[name])

        handlers.substitute(self.model, substitute_fn=value)(**arrays)
        return origin

    def _sites(self, flat: Any) -> Arrays:
        ends = np.cumsum([math.prod(shape) for shape in self.shapes.values()])
        parts = zip(self.shapes.items(), jnp.split(flat, ends[:-1]), strict=True)
        return {name: part.reshape(shape) for (name, shape), part in parts}

    def _potential(self, arrays: Arrays, flat: Any) -> Any:
        return potential_energy(self.model, (), arrays, self._sites(flat))

    def _begin(self, arrays: Arrays, start: Arrays, offset: Any, key: Any) -> Any:
        origin = self._origin(arrays, start)
        return self.init_kernel(
            jnp.concatenate([origin[name].ravel() for name in self.shapes]) + offset,
            self.sampling.warmup,
            step_size=0.1,
            dense_mass=self.sampling.dense_mass,
            adapt_mass_matrix=self.sampling.adapt_mass,
            target_accept_prob=self.sampling.target_accept,
            max_tree_depth=self.sampling.max_tree_depth,
            trajectory_length=None,
            model_args=(arrays,),
            rng_key=jax.random.wrap_key_data(key, impl="threefry2x32"),
        )

    def _advance(self, arrays: Arrays, state: Any) -> Any:
        def step(state: Any, _: None) -> Any:
            state = self.sample_kernel(state, model_args=(arrays,))
            sites = self._sites(state.z)
            values = constrain_fn(self.model, (), arrays, sites, return_deterministic=True)
            return state, (values, state.diverging, state.num_steps)

        return jax.lax.scan(step, state, length=BATCH)


def _compile(lowered: Any) -> Any:
    try:
        return lowered.compile(QUICK_COMPILE)
    except jax.errors.JaxRuntimeError:
        # XLA's options come and go between releases.
        return lowered.compile()


def _key(seed: Any) -> Any:
    return np.random.default_rng(seed).integers(2**32, size=2, dtype=np.uint32)


def _shapes(arrays: Arrays) -> Pairs:
    describe: Any = jax.ShapeDtypeStruct
    return tuple((name, describe(x.shape, x.dtype)) for name, x in arrays.items())


@lru_cache(maxsize=8)
def _compiled(
    model: Callable[..., Any], fixed: Pairs, arrays: Pairs, start: Pairs, sampling: Sampling
) -> Program:
    return Program(partial(model, **dict(fixed)), dict(arrays), dict(start), sampling)


def run_chains(
    model: Callable[..., Any],
    data: Mapping[str, Any],
    sampling: Sampling,
    start: Mapping[str, Any],
    spread: float,
    progress: Progress,
) -> tuple[dict[str, Floats], int, int]:
    """The draws by site, the divergences, and the leapfrog steps."""
    arrays = {name: x for name, x in data.items() if isinstance(x, np.ndarray | np.generic)}
    fixed = tuple((name, x) for name, x in data.items() if name not in arrays)
    start = {name: np.asarray(value, float) for name, value in start.items()}
    progress(0)
    kernel = replace(sampling, seed=0, chains=0, draws=0)
    program = _compiled(model, fixed, _shapes(arrays), _shapes(start), kernel)
    arrays = jax.device_put(arrays)
    batches = math.ceil((sampling.warmup + sampling.draws) / BATCH)
    kept = slice(sampling.warmup, sampling.warmup + sampling.draws)
    made: list[list[Any]] = [[] for _ in range(sampling.chains)]
    abandoned = threading.Event()

    def run(chain: int) -> Any:
        state = _first_state(program, arrays, start, spread, (sampling.seed, chain))
        while len(made[chain]) < batches and not abandoned.is_set():
            state, batch = program.advance(arrays, state)
            made[chain].append(jax.tree.map(np.asarray, batch))
        return jax.tree.map(lambda *parts: np.concatenate(parts)[kept], *made[chain])

    with ThreadPoolExecutor(min(sampling.chains, os.cpu_count() or 1)) as pool:
        chains = [pool.submit(run, chain) for chain in range(sampling.chains)]
        try:
            while (state := wait(chains, REPORT_SECONDS, FIRST_EXCEPTION)).not_done:
                for finished in state.done:
                    finished.result()
                progress(sum(map(len, made)) / (batches * sampling.chains))
        finally:
            abandoned.set()
        results = [chain.result() for chain in chains]
    progress(1)
    draws, diverging, steps = jax.tree.map(lambda *each: np.stack(each), *results)
    return draws, int(diverging.sum()), int(steps.sum())


def _first_state(
    program: Program, arrays: Arrays, start: Arrays, spread: float, seed: tuple[int, int]
) -> Any:
    random = np.random.default_rng(seed)
    for _ in range(STARTING_TRIES):
        offset = random.uniform(-spread, spread, program.size)
        state = program.begin(arrays, start, offset, _key(random))
        if np.isfinite(np.append(np.asarray(state.z_grad), state.potential_energy)).all():
            return state
    raise FloatingPointError("The model has no finite density near its starting point.")
