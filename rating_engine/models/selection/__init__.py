"""From candidate terms and fine levels to a model, on the cells of one scan."""
