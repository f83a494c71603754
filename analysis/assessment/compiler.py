"""How JAX compiles the model. Importing this switches JAX to 64 bits."""

import os

import jax

# A time step is a few small products. XLA runs such a loop about four times faster when it compiles it whole, which
# by default it does only for the tiniest. The setting is read from the environment alone, at JAX's first use.
_WHOLE_LOOPS = "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=1000000000"
if "xla_backend_extra_options" not in (flags := os.environ.get("XLA_FLAGS", "")):
    os.environ["XLA_FLAGS"] = f"{flags} {_WHOLE_LOOPS}".strip()
jax.config.update("jax_enable_x64", True)

RUN_OFTEN = {"xla_cpu_multi_thread_eigen": False, "xla_cpu_prefer_vector_width": 512}
RUN_ONCE = {"xla_backend_optimization_level": 0}
