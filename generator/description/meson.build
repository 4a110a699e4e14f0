description_sources = files(
)
