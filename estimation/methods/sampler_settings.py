"""What a caller tells the sampler. Import these from `sampling`."""

from collections.abc import Callable
from dataclasses import dataclass, replace

# Told the share of the work that is done, from 0 to 1, in the caller's thread.
Progress = Callable[[float], None]


@dataclass(frozen=True)
class Sampling:
    """`warmup` and `draws` are per chain."""

    seed: int = 1
    chains: int = 2
    warmup: int = 400
    draws: int = 1500
    target_accept: float = 0.8
    max_tree_depth: int = 10
    dense_mass: bool = False
    # False for a model that is already on a unit scale: its whole warm-up then tunes the step.
    adapt_mass: bool = True

    def longer(self) -> "Sampling":
        """For a second try: more draws, in smaller steps."""
        careful = (1 + self.target_accept) / 2
        return replace(self, warmup=2 * self.warmup, draws=3 * self.draws, target_accept=careful)
