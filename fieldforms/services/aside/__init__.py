"""Large writes that are all or nothing, yet stop no save. docs/large-imports.md has the design."""
