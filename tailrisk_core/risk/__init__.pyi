from .chosen_pairs import WHOLE as WHOLE
