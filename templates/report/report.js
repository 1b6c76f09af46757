// Draws each chart from the JSON beside it, one at a time so that the page scrolls meanwhile.
const config = {
  displaylogo: false,
  showSendToCloud: false,
  modeBarButtons: [["toImage", "zoom2d", "resetScale2d"]],
};
const waiting = [...document.querySelectorAll(".chart")];

function draw(chart) {
  const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
  return Plotly.newPlot(chart, data, layout, config);
}

// Paper cannot wait its turn.
addEventListener("beforeprint", () => waiting.splice(0).forEach(draw));

(async () => {
  while (waiting.length) {
    await draw(waiting.shift()).catch(console.error);
    await new Promise((next) => setTimeout(next));
  }
  document.body.dataset.drawn = "true";
})();
