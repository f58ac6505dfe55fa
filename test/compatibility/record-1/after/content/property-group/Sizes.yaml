id: Sizes
label: New sizes
