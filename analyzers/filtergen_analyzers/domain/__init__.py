"""What the specialiser knows of a value without having it: types, sizes and the heap."""
