"""The camera on a chart's toolbar saves dark text on white, whatever the page's theme."""

import streamlit as st

# Streamlit paints its theme into a chart's layout in the browser, and Plotly's camera copies that
# layout at the moment of the click. For that moment the chart is lent a copy in the colours of paper.
_SCRIPT = """<script>
if (!window.unmixCamera) {
  window.unmixCamera = true;
  const INK = "#1c2630";
  const inked = (part) => {
    for (const [key, value] of Object.entries(part)) {
      if (!value || typeof value !== "object") continue;
      if (key.endsWith("font")) value.color = INK;
      else inked(value);
    }
    return part;
  };
  document.addEventListener("click", (event) => {
    const chart = event.target.closest?.('[data-title^="Download plot"]')?.closest(".js-plotly-plot");
    if (!chart) return;
    const shown = chart.layout;
    const template = inked(JSON.parse(JSON.stringify(shown.template ?? {})));
    if (template.layout?.ternary) template.layout.ternary.bgcolor = "white";
    const font = { ...shown.font, color: INK };
    chart.layout = { ...shown, template, font, paper_bgcolor: "white", plot_bgcolor: "white" };
    setTimeout(() => { chart.layout = shown; });
  }, true);
}
</script>"""


def save_on_white() -> None:
    """Call once on each page."""
    st.html(_SCRIPT, unsafe_allow_javascript=True)
