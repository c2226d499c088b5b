"""Reading files that hold no whole result. The manual names this module, so it stays here."""

from lvgg.storage.fits import Summary, load_outcome, load_simulation, load_summary, load_table

__all__ = ["Summary", "load_outcome", "load_simulation", "load_summary", "load_table"]
