// The look that all plots share, and the drawing of one.

// Okabe and Ito's palette, made for colour-blind readers. Lines also differ by their dashes.
const BLUE = "#0072b2", ORANGE = "#e69f00", GREEN = "#009e73", VERMILION = "#d55e00";
const SKY = "#56b4e9", PURPLE = "#cc79a7", YELLOW = "#f0e442", GREY = "#707a86", BLACK = "#1c2530";
const PALETTE = [BLUE, ORANGE, SKY, VERMILION, GREEN, YELLOW, PURPLE];

const VERDICTS = {
  stale: { color: BLACK, symbol: "x" },
  retimed: { color: VERMILION, symbol: "diamond" },
  "worse than baseline": { color: PURPLE, symbol: "triangle-up" },
  thin: { color: ORANGE, symbol: "square" },
  good: { color: BLUE, symbol: "circle" },
};

const PREDICTORS = {
  history_only: { name: "Ignoring elapsed time", color: GREY, dash: "dot" },
  mean: { name: "Mean", color: BLUE, dash: "solid" },
  mean_leave_one_out: { name: "Mean, leave one out", color: SKY, dash: "dot" },
  median: { name: "Median", color: ORANGE, dash: "dashdot" },
  confidence_80: { name: "80% bound", color: VERMILION, dash: "dash" },
  context: { name: "With context", color: GREEN, dash: "solid" },
};

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Plotly reads tags and entities in labels.
function asText(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

// A series, which is stored as columns, as a list of rows.
function rowsOf(columns = {}) {
  const names = Object.keys(columns);
  const row = (place) => Object.fromEntries(names.map((name) => [name, columns[name][place]]));
  return (columns[names[0]] ?? []).map((_, place) => row(place));
}

const distinct = (values) => [...new Set(values)];
const percents = (shares) => shares.map((share) => (share === null ? null : 100 * share));
const planName = (length) => (length ? `${length} s cycle` : "Free running");

function line({ name, color, dash }, x, y, more = {}) {
  const mode = x.length > 1 ? "lines" : "markers";
  return { type: "scatter", mode, name, x, y, line: { color, dash, width: 2 }, ...more };
}

function bars({ name, color }, x, y, more = {}) {
  return { type: "bar", name, x, y, marker: { color }, ...more };
}

const LABELLED = { texttemplate: "%{y:.1f}", textposition: "outside", cliponaxis: false };

function diagonal(name, end) {
  return line({ name, color: GREY, dash: "dot" }, [0, end], [0, end], { hoverinfo: "skip" });
}

const DAY_MS = 86400000;

// Whole days only, however few there are.
function dayAxis(days) {
  const times = days.map(Date.parse);
  const [first, last] = [Math.min(...times), Math.max(...times)];
  const dtick = DAY_MS * Math.max(1, Math.ceil((last - first) / DAY_MS / 7));
  const range = [first - DAY_MS / 2, last + DAY_MS / 2].map((ms) => new Date(ms).toISOString());
  return { type: "date", tickformat: "%a<br>%b %-d", hoverformat: "%a %Y-%m-%d", dtick, range };
}

// Draws each of `plots` into its figure in a section, from what is chosen.
function drawAll(section, plots, chosen) {
  const holder = document.querySelector(`#${section} > .plots`);
  return Promise.all(
    plots.map((plot, place) => draw(holder.children[place] ?? addFigure(holder, plot), plot, chosen)),
  );
}

function addFigure(holder, plot) {
  const caption = element("figcaption", {}, element("h3", {}, plot.title), element("p"));
  const properties = { id: `plot-${plot.id}`, className: plot.isWide ? "wide" : "" };
  return holder.appendChild(element("figure", properties, caption, element("div", { className: "chart" })));
}

function draw(figure, plot, chosen) {
  const chart = figure.querySelector(".chart");
  const { traces = [], layout = {}, xaxis, yaxis, remark = "" } = plot.make(chosen) || {};
  figure.querySelector("p").textContent = `${plot.reading} ${remark}`;
  Plotly.purge(chart);
  chart.replaceChildren();
  chart.classList.toggle("empty", !traces.length);
  if (!traces.length) return chart.append(plot.lacking);
  const axis = (text, own) => ({
    title: { text, standoff: 8 },
    automargin: true,
    ticklabelstandoff: 4,
    gridcolor: "#e9ecf0",
    zerolinecolor: "#c3cad3",
    ...own,
  });
  const whole = {
    font: { family: "system-ui, sans-serif", size: 12, color: BLACK },
    margin: { l: 56, r: 16, t: 30, b: 44 },
    showlegend: traces.length > 1,
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal" },
    hovermode: "x unified",
    xaxis: axis(plot.x, xaxis),
    yaxis: axis(plot.y, { rangemode: "tozero", ...yaxis }),
    ...layout,
  };
  const toolbar = { displaylogo: false, modeBarButtons: [["toImage", "resetScale2d"]] };
  return Plotly.newPlot(chart, traces, whole, { responsive: true, ...toolbar });
}
