// The fleet's table and the drop-down lists. Text from a log is never inserted as HTML.

const byId = (id) => document.getElementById(id);
const { notice, fleet, packed } = JSON.parse(byId("data").textContent);
let series;

const seconds = (value) => value?.toFixed(1) ?? "–";
const percent = (share) => (share === null ? "–" : `${Math.round(100 * share)}%`);

function badge({ verdict }) {
  const made = element("span", { className: "verdict" }, verdict);
  made.style.borderColor = VERDICTS[verdict].color;
  return made;
}

const fitness = (row) => (row.is_fit_to_broadcast ? "yes" : `no: ${row.unfit_reason}`);

const COLUMNS = {
  Intersection: (row) => row.intersection_id,
  Verdict: badge,
  Reason: (row) => row.reason,
  "Fit to broadcast": fitness,
  "Last data": (row) => row.last_date,
  Days: (row) => row.n_days,
  Logged: (row) => percent(row.logged_share),
  Learned: (row) => percent(row.learned_share),
  "Error (s)": (row) => seconds(row.mae60_s),
  "Usual (s)": (row) => seconds(row.usual_mae60_s),
  "Baseline (s)": (row) => seconds(row.baseline_mae60_s),
  "80% bound held": (row) => percent(row.bound_held),
};

function showFleet() {
  Object.assign(byId("notice"), { textContent: notice, hidden: !notice });
  const counts = Object.entries(Object.groupBy(fleet, (row) => row.verdict));
  const latest = fleet.map((row) => row.last_date).sort().at(-1);
  byId("summary").textContent =
    `Logs up to ${latest}. Intersections: ${counts.map(([verdict, rows]) => `${rows.length} ${verdict}`).join(", ")}. ` +
    `Fit to broadcast: ${fleet.filter((row) => row.is_fit_to_broadcast).length} of ${fleet.length}.`;
  document.querySelector("thead tr").append(...Object.keys(COLUMNS).map((name) => element("th", {}, name)));
  fleet.forEach((row, place) => {
    const onclick = () => {
      byId("intersection").value = place;
      byId("signal").scrollIntoView();
      whileBusy(showIntersection);
    };
    const cells = Object.values(COLUMNS).map((cell) => element("td", {}, cell(row)));
    document.querySelector("tbody").append(element("tr", { onclick }, ...cells));
  });
  const byName = (a, b) => a.text.localeCompare(b.text, "en", { numeric: true });
  byId("intersection").append(...fleet.map((row, place) => new Option(row.intersection_id, place)).sort(byName));
  byId("intersection").value = 0;
  return drawAll("fleet", FLEET_PLOTS, fleet);
}

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

async function showIntersection() {
  const place = Number(byId("intersection").value);
  series = await unpack(packed[place]);
  byId("verdict").replaceChildren(badge(fleet[place]), ` ${fleet[place].reason}`);
  byId("fitness").textContent = `Fit to broadcast: ${fitness(fleet[place])}`;
  document.querySelectorAll("tbody tr").forEach((row, other) => row.classList.toggle("chosen", other === place));
  await drawAll("signal", SIGNAL_PLOTS, { series });
  await showTiming();
}

// Fills a drop-down list and returns the selected value: the user's choice if it is still offered,
// else the value with the highest `merit`.
function choose(id, values, merit, label = String) {
  const select = byId(id);
  const kept = values.find((value) => String(value) === select.dataset.chosen);
  const chosen = kept ?? values.toSorted((a, b) => merit(b) - merit(a))[0];
  select.replaceChildren(...values.map((value) => new Option(label(value), value, false, value === chosen)));
  select.disabled = !values.length;
  return chosen;
}

function showTiming() {
  const narrowed = (rows, column, value) => rows.filter((row) => row[column] === value);
  const options = (rows, column) => distinct(rows.map((row) => row[column]));
  const rings = new Map(rowsOf(series.rings).map((row) => [row.phase, row]));
  const lights = new Map(rowsOf(series.lights).map((row) => [row.phase, row]));
  const lightName = (number) => {
    const light = lights.get(number);
    return light && light.kind !== "vehicle" ? `${light.name} (${light.kind})` : String(number);
  };

  // The page opens on the busiest plan, its longest side-street phase, and the main street after it.
  const all = rowsOf(series.cases);
  const timeRun = (length) => length * Math.max(0, ...narrowed(narrowed(all, "state", "split"), "cycle_length_s", length).map((row) => row.n));
  const plan = choose("plan", options(all, "cycle_length_s"), timeRun, planName);
  const inPlan = narrowed(all, "cycle_length_s", plan);
  const sideGreen = (number) => {
    const green = inPlan.find((row) => row.phase === number && row.state === "green");
    return green && lights.get(number)?.kind === "vehicle" && !rings.get(number)?.is_coordinated ? green.n * green.mean_s : 0;
  };
  const phase = choose("phase", options(inPlan, "phase"), sideGreen, lightName);
  const inPhase = narrowed(inPlan, "phase", phase);
  const state = choose("state", options(inPhase, "state"), (name) => ["green", "split"].indexOf(name));
  const targets = options(inPlan, "phase").filter((later) => series[`later ${plan} ${phase} ${later} joint`]);
  const target = choose("target", targets, (later) => {
    const own = rings.get(later);
    return 4 * (later !== phase) + 2 * !!own?.is_coordinated + (own?.ring === rings.get(phase)?.ring) + 0.5 * (later % 2 === 0);
  });

  const [cases] = narrowed(inPhase, "state", state);
  byId("cases").textContent = cases ? `${cases.n.toLocaleString("en")} cases, ${cases.mean_s} s on average` : "";
  return drawAll("timing", TIMING_PLOTS, { series, plan, phase, target, key: `${plan} ${phase} ${state}` });
}

// Changes are drawn in the order in which they were asked for.
let drawing = Promise.resolve();
function whileBusy(work) {
  document.body.ariaBusy = "true";
  const mine = (drawing = drawing.then(work).catch(reportError));
  mine.then(() => (document.body.ariaBusy = String(mine !== drawing)));
}

byId("intersection").onchange = () => whileBusy(showIntersection);
byId("timing").onchange = ({ target: select }) => {
  select.dataset.chosen = select.value;
  whileBusy(showTiming);
};
whileBusy(showFleet);
whileBusy(showIntersection);
