// The plots. `make` turns the user's choices into traces. `reading` is the caption, and `lacking`
// is shown instead of a plot that has no traces.

const NO_HOLDOUT = "The log is too short to hold any of it out for testing.";
const NO_BACKTEST = "A backtest needs two days of log with the same plan.";
const NO_CASES = "No valid interval of this kind was logged in the window.";
const NO_CYCLES = "This plot needs a vehicle phase with regular cycles: the signal must run a plan, and its phases must fit its rings.";
const NO_LATER = "Later starts are learned between vehicle phases, from their valid splits.";
const ERROR = "Mean absolute error (s)";
const ELAPSED = "Time elapsed (s)";
// A larger fleet's marks are named only on hover.
const MOST_LABELS = 8;
const DAY_TYPES = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun", "Holiday"];

const FLEET_PLOTS = [
  {
    id: "fleet-errors",
    title: "Error against the baseline",
    reading: "Each mark is one intersection on its latest day. The further it lies below the diagonal, the more spat gains over the paper's method.",
    x: "Baseline error (s)",
    y: "Error with context (s)",
    lacking: NO_HOLDOUT,
    make(fleet) {
      const marks = fleetMarks(fleet, (row) => [row.baseline_mae60_s, row.mae60_s]);
      const end = 1.2 * Math.max(1, ...marks.flatMap((trace) => [...trace.x, ...trace.y]));
      return marks.length && { traces: [...marks, diagonal("No gain", end)], layout: { hovermode: "closest" } };
    },
  },
  {
    id: "fleet-bounds",
    title: "Bounds against coverage",
    reading: "The 80% bounds should hold at least 80% of the time, so marks should lie on or above the dotted line. Marks further left have more gaps in their log.",
    x: "Minutes of the window with a log (%)",
    y: "80% bounds that held (%)",
    lacking: NO_HOLDOUT,
    make(fleet) {
      const marks = fleetMarks(fleet, (row) => percents([row.logged_share, row.bound_held]));
      const target = line({ name: "Target", color: GREY, dash: "dot" }, [0, 100], [80, 80], { hoverinfo: "skip" });
      const range = [0, 105];
      return marks.length && { traces: [...marks, target], xaxis: { range }, yaxis: { range }, layout: { hovermode: "closest" } };
    },
  },
];

function fleetMarks(fleet, place) {
  const traces = Object.entries(VERDICTS).map(([name, marker]) => {
    const rows = fleet.filter((row) => row.verdict === name && !place(row).includes(null));
    return {
      type: "scatter",
      mode: fleet.length <= MOST_LABELS ? "markers+text" : "markers",
      textposition: rows.map((row) => (fleet.indexOf(row) % 2 ? "bottom center" : "top center")),
      cliponaxis: false,
      name,
      x: rows.map((row) => place(row)[0]),
      y: rows.map((row) => place(row)[1]),
      text: rows.map((row) => asText(row.intersection_id)),
      hovertemplate: "%{text}: %{x:.1f}, %{y:.1f}",
      marker: { ...marker, size: 11, opacity: 0.85 },
    };
  });
  return traces.filter((trace) => trace.x.length);
}

const SIGNAL_PLOTS = [
  {
    id: "schedule",
    title: "Learned schedule",
    reading: "The cycle length that usually runs at each time. Hatched hours were never logged on that kind of day (weekday, weekend or holiday), and are filled in from the most similar ones.",
    x: "Local time of day (h)",
    y: "Day",
    isWide: true,
    lacking: "No plan was found in the log.",
    make({ series }) {
      const spans = rowsOf(series.schedule).map((row, place, all) => ({
        ...row, n_quarters: (all[place + 1]?.quarter_hour || 96) - row.quarter_hour,
      }));
      const clock = (quarter) => `${Math.floor(quarter / 4)}:${String((quarter % 4) * 15).padStart(2, "0")}`;
      const lengths = distinct([0, ...spans.map((span) => span.cycle_length_s)]).sort((a, b) => a - b);
      const traces = lengths.map((length, place) => {
        const own = spans.filter((span) => span.cycle_length_s === length);
        const color = length ? PALETTE[(place - 1) % PALETTE.length] : "#d9dee4";
        return bars({ name: planName(length), color }, own.map((span) => span.n_quarters / 4), own.map((span) => DAY_TYPES[span.day_type]), {
          orientation: "h",
          marker: { color, pattern: { shape: own.map((span) => (span.is_seen ? "" : "/")), fgcolor: color, bgcolor: "#fff", solidity: 0.25 } },
          base: own.map((span) => span.quarter_hour / 4),
          text: own.map((span) => (span.n_quarters < 3 || !span.is_seen ? "" : length ? `${length} s` : "free")),
          textposition: "inside",
          insidetextanchor: "middle",
          textangle: 0,
          hovertext: own.map((span) => `${clock(span.quarter_hour)} to ${clock(span.quarter_hour + span.n_quarters)}${span.is_seen ? "" : ", never seen"}`),
          hoverinfo: "text+name",
        });
      });
      return {
        traces: traces.filter((trace) => trace.x.length),
        xaxis: { range: [0, 24], dtick: 2 },
        yaxis: { categoryarray: DAY_TYPES, autorange: "reversed" },
        layout: { barmode: "overlay", bargap: 0.12, hovermode: "closest" },
      };
    },
  },
  {
    id: "gain",
    title: "Gain over the paper's method",
    reading: "The error of both methods on days that were not used for training. A shorter bar is better.",
    x: "Held-out day",
    y: ERROR,
    lacking: NO_HOLDOUT,
    make: ({ series: { scores } }) => scores && {
      traces: [
        bars({ ...PREDICTORS.median, name: "Paper's method (median)" }, scores.log_date, scores.baseline_mae60_s, LABELLED),
        bars(PREDICTORS.context, scores.log_date, scores.mae60_s, LABELLED),
      ],
      xaxis: { type: "category" },
    },
  },
  {
    id: "calibration",
    title: "Calibration",
    reading: "Confidence is the stated chance that an answer is within 2 s. It is right for marks on the diagonal, and too high for marks below it. It was tuned on these same held-out days, so new days will fit less well.",
    x: "Stated confidence (%)",
    y: "Answers within 2 s (%)",
    lacking: NO_HOLDOUT,
    make({ series: { calibration } }) {
      if (!calibration) return null;
      const most = Math.max(...calibration.n);
      const answers = line({ name: "Answers (larger is more)", color: BLUE }, percents(calibration.stated), percents(calibration.observed), {
        mode: "markers",
        marker: { size: calibration.n.map((n) => 5 + 15 * Math.sqrt(n / most)), color: BLUE },
        text: calibration.n.map((n) => `${n} answers`),
      });
      return { traces: [answers, diagonal("Perfect", 100)], xaxis: { range: [0, 105] }, yaxis: { range: [0, 105] } };
    },
  },
  {
    id: "days",
    title: "Error by day",
    reading: "Each day is predicted from earlier days only. A jump that fades over the next days points to a new timing plan.",
    x: "Day",
    y: ERROR,
    lacking: NO_BACKTEST,
    make({ series }) {
      const traces = predictorLines(["mean", "median", "context"], (name) => series[`days ${name}`], "log_date", "mae60_s");
      return {
        traces: traces.map((trace) => ({ ...trace, mode: "lines+markers" })),
        xaxis: traces.length && dayAxis(traces.flatMap((trace) => trace.x)),
      };
    },
  },
  {
    id: "windows",
    title: "Error by window length",
    reading: "The error when learning from more or fewer past days. If the longer window has the shorter bar, more history helps.",
    x: "Predictor",
    y: ERROR,
    lacking: NO_BACKTEST,
    make({ series }) {
      const lengths = Object.keys(series).filter((name) => name.startsWith("windows ")).map((name) => Number(name.split(" ")[1]));
      const traces = lengths.sort((a, b) => a - b).map((days, place) => {
        const { predictor, mae60_s } = series[`windows ${days}`];
        const names = predictor.map((name) => PREDICTORS[name].name);
        return bars({ name: `${days} days`, color: [SKY, BLUE, BLACK][place % 3] }, names, mae60_s, LABELLED);
      });
      const isTied = distinct(traces.map((trace) => String(trace.y))).length < traces.length;
      return {
        traces,
        xaxis: { categoryorder: "total descending" },
        remark: isTied ? "Windows tie when they reach back past the first day of the log." : "",
      };
    },
  },
  {
    id: "coverage",
    title: "Data quality by day",
    reading: "Valid intervals should stay near 100%. A signal at rest logs nothing, which lowers the minutes logged. Free running and plan changes lower the share of regular cycles.",
    x: "Day",
    y: "Share (%)",
    lacking: "No day has a log.",
    make({ series: { coverage } }) {
      if (!coverage) return null;
      const share = (look, column) => line(look, coverage.log_date, percents(coverage[column]), { mode: "lines+markers" });
      return {
        traces: [
          bars({ name: "Minutes logged", color: "#d9dee4" }, coverage.log_date, percents(coverage.logged_share), { width: 0.8 * DAY_MS }),
          share({ name: "Valid intervals", color: BLUE }, "valid_share"),
          share({ name: "Regular cycles", color: VERMILION, dash: "dash" }, "regular_share"),
        ],
        xaxis: dayAxis(coverage.log_date),
        yaxis: { range: [0, 105], hoverformat: ".1f" },
      };
    },
  },
  {
    id: "exclusions",
    title: "What was left out, and why",
    reading: "These intervals and rows are not used for training. An irregular cycle is left out only as a cycle: its valid splits and colours are still used.",
    x: "Number left out",
    y: "Reason",
    lacking: "Nothing was left out.",
    make({ series }) {
      const kinds = { cycle: "Irregular cycles", interval: "Invalid or preempted intervals", row: "Rejected rows" };
      const traces = Object.entries(kinds).flatMap(([kind, name], place) => {
        const left = series[`exclusions ${kind}`];
        if (!left) return [];
        const reasons = left.reason.map((reason) => asText(reason.replaceAll("_", " ")));
        return bars({ name, color: PALETTE[place] }, left.n, reasons, { orientation: "h" });
      });
      return {
        traces,
        yaxis: { categoryorder: "total ascending", dtick: 1 },
        layout: { barmode: "stack", hovermode: "y unified", showlegend: true },
      };
    },
  },
];

function predictorLines(names, seriesOf, x, y) {
  return names.filter(seriesOf).map((name) => line(PREDICTORS[name], seriesOf(name)[x], seriesOf(name)[y]));
}

function estimates(isResidual) {
  return ({ series, key }) => {
    const curve = series[`residuals ${key}`];
    if (!curve) return null;
    const from = (ends) => ends.map((end, place) => end - (isResidual ? curve.elapsed_s[place] : 0));
    return {
      traces: [
        line({ ...PREDICTORS.mean, name: "Expected" }, curve.elapsed_s, from(curve.mean_s)),
        line(PREDICTORS.confidence_80, curve.elapsed_s, from(curve.bound_s)),
      ],
      yaxis: { rangemode: isResidual ? "tozero" : "normal", hoverformat: ".1f" },
    };
  };
}

function errors(column) {
  return ({ series, key }) => {
    const traces = predictorLines(Object.keys(PREDICTORS), (name) => series[`errors ${key} ${name}`], "elapsed_s", column);
    // The error of ignoring the elapsed time grows without end, and would flatten the others.
    const [blind, ...informed] = traces.map((trace) => Math.max(...trace.y));
    const top = 2 * Math.max(0.1, ...informed);
    const isCut = blind > top;
    return { traces, yaxis: isCut && { range: [0, top] }, remark: isCut ? "The grey line runs off the top." : "" };
  };
}

function approaches(column, yaxis) {
  const looks = {
    sum: { name: "Sum: it has not started yet", color: ORANGE, dash: "dash" },
    joint: { name: "Joint: this phase still runs", color: BLUE },
  };
  return ({ series, plan, phase, target }) => ({
    traces: ["joint", "sum"].flatMap((approach) => {
      const curve = series[`later ${plan} ${phase} ${target} ${approach}`];
      return curve ? line(looks[approach], curve.elapsed_s, curve[column]) : [];
    }),
    yaxis,
    remark: target === undefined ? "" : `From the start of phase ${phase} to the next start of phase ${target}.`,
  });
}

const TIMING_PLOTS = [
  {
    id: "cycles",
    title: "Stacked cycles",
    reading: "Each column is one regular cycle of this phase's ring, read from bottom to top. A ragged edge between two phases shows actuation, and a straight edge a force-off.",
    x: "Latest regular cycles of this plan (0 is the last)",
    y: "Time in the cycle (s)",
    lacking: NO_CYCLES,
    make({ series, plan, phase }) {
      const rings = rowsOf(series.rings);
      const ring = rings.find((row) => row.phase === phase)?.ring;
      const phases = rings.filter((row) => row.ring === ring && series[`cycles ${plan} ${row.phase}`]);
      const traces = phases.map((row, place) => {
        const { ago, split_s, start_in_cycle_s } = series[`cycles ${plan} ${row.phase}`];
        const look = { name: `Phase ${row.phase}`, color: [ORANGE, SKY, VERMILION, BLUE, GREEN, YELLOW, PURPLE][place % 7] };
        return bars(look, ago.map((n) => 1 - n), split_s, {
          base: start_in_cycle_s.map((start) => start ?? 0),
          customdata: split_s,
          hovertemplate: "%{customdata} s",
        });
      });
      return { traces, layout: { barmode: "overlay", bargap: 0, showlegend: true } };
    },
  },
  {
    id: "distribution",
    title: "Distribution of durations",
    reading: "How often each duration occurred. Spikes are usually minimum greens and force-offs. A split of 0 s is a skipped phase.",
    x: "Duration (s)",
    y: "Cases",
    lacking: NO_CASES,
    make({ series, key }) {
      const bins = series[`histograms ${key}`];
      if (!bins) return null;
      const width = bins.stride_s[0];
      return {
        traces: [bars({ name: "Cases", color: BLUE }, bins.duration_s, bins.n, { width: 0.9 * width })],
        xaxis: { range: [-width, bins.duration_s.at(-1) + 2 * width] },
        remark: `Bars are ${width} s wide.`,
      };
    },
  },
  {
    id: "expectation",
    title: "Conditional expectation",
    reading: "The total duration to expect, given that the state has already lasted this long. Four cases in five last at least as long as the 80% bound.",
    x: ELAPSED,
    y: "Duration (s)",
    lacking: NO_CASES,
    make: estimates(false),
  },
  {
    id: "residual",
    title: "Residual time",
    reading: "The time left, as a countdown would show it. It jumps up when the phase runs past a time at which it often ends.",
    x: ELAPSED,
    y: "Time left (s)",
    lacking: NO_CASES,
    make: estimates(true),
  },
  {
    id: "countdown",
    title: "Ten minutes of countdown",
    reading: "The predicted time left in green and red, on ten minutes that were not used for training. A perfect prediction would lie on the grey line.",
    x: "Time (s)",
    y: "Time left (s)",
    lacking: "This needs a vehicle phase that was green or red in the ten minutes held out for it.",
    make({ series, phase }) {
      const shown = series[`countdown ${phase}`];
      return shown && {
        remark: `It begins at ${shown.since[0]}.`,
        traces: [
          line({ name: "What happened", color: GREY, dash: "dot" }, shown.second, shown.true_s),
          line({ name: "Likely time", color: BLUE, dash: "solid" }, shown.second, shown.likely_s),
        ],
      };
    },
  },
  {
    id: "forecast",
    title: "Ten minutes of forecasts",
    reading: "The time until the next green that has not yet begun, and until its end, on the same ten minutes. The gap between the two is the length of that green. A perfect forecast would cover the black and grey dots.",
    x: "Time (s)",
    y: "Time until then (s)",
    lacking: "This needs a vehicle phase that has forecasts in the ten minutes held out for it.",
    make({ series, phase }) {
      const shown = series[`forecast ${phase}`];
      // Not every second has a forecast, and a line would bridge the gaps.
      const dots = (name, color, y) => line({ name, color }, shown.second, y, { mode: "markers", marker: { color, size: 4 } });
      return shown && {
        remark: `It begins at ${shown.since[0]}.`,
        traces: [
          dots("True start", BLACK, shown.true_start_s),
          dots("True end", GREY, shown.true_end_s),
          dots("Likely start", BLUE, shown.start_s),
          dots("Likely end", ORANGE, shown.end_s),
        ],
      };
    },
  },
  {
    id: "mae",
    title: "Mean absolute error by elapsed second",
    reading: "Lower is better. The gap to the grey dotted line is the gain from knowing the elapsed time.",
    x: ELAPSED,
    y: "MAE (s)",
    lacking: NO_CASES,
    make: errors("mae_s"),
  },
  {
    id: "mse",
    title: "Mean squared error by elapsed second",
    reading: "Large errors count most here, so the mean does best. Where the leave-one-out line moves away from the mean's, few cases remain.",
    x: ELAPSED,
    y: "MSE (s²)",
    lacking: NO_CASES,
    make: errors("mse_s2"),
  },
  {
    id: "later",
    title: "Start of the later phase",
    reading: "When the later phase is expected to start, as this phase goes on. The joint approach reacts sooner than the sum approach, unless the later phase directly follows this one.",
    x: "Time elapsed in the split (s)",
    y: "Expected start (s)",
    lacking: NO_LATER,
    make: approaches("mean_s", { rangemode: "normal" }),
  },
  {
    id: "later-error",
    title: "Error of the later start",
    reading: "The error of both approaches, over the cases in which this phase is still running. Lower is better.",
    x: "Time elapsed in the split (s)",
    y: "MSE (s²)",
    lacking: NO_LATER,
    make: approaches("mse_s2"),
  },
];
