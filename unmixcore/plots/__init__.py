"""Results as Plotly figures. Importing this package loads Plotly; `import unmixcore` does not."""
