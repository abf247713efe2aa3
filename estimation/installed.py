"""The libraries that some computers cannot have, and what to tell a user who lacks one."""

from importlib.util import find_spec


def _has(*modules: str) -> bool:
    """Looks without importing, which would take seconds."""
    try:
        return all(find_spec(module) for module in modules)
    except ImportError:
        return False


def why_no_fits() -> str:
    """Empty where models can be fitted."""
    if _has("jax", "jaxlib", "numpyro"):
        return ""
    return (
        "Models cannot be fitted on this computer, because JAX and NumPyro are not installed. "
        "Fits that are already stored are still used. JAX is not made for Intel Macs or for ARM "
        "builds of Python on Windows: restore a backup on another computer and fit there. "
        "Elsewhere, install Upriver again with its “models” extra."
    )


def why_no_charts() -> str:
    """Empty where charts can be drawn."""
    if _has("vl_convert"):
        return ""
    return (
        "Charts cannot be drawn on this computer, because vl-convert is not installed. "
        "On Windows on ARM, install Upriver with the x64 build of Python to get it."
    )
