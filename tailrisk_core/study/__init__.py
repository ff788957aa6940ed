"""Every setting: its group, its presets, its formats, and the specs that each stage sees."""

from tailrisk_core.study.model import Study as Study
