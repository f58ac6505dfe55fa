id: Sizes
label: Sizes
