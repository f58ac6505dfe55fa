id: Sizes
label: Old sizes
