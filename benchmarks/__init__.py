"""`make bench`: polycat beside Datasette and bare Starlette. docs/performance.md has the method."""
