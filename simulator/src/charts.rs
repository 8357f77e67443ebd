//! Charts, as SVG text.

use crate::{Error, Outcome, Result};
use plotters::{coord::types::RangedCoordf64, prelude::*};

/// Told apart with any kind of colour vision (Okabe and Ito).
const COLOURS: [RGBColor; 5] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
];

/// The most rows in the heat map. Beyond them, a row shows the worst of several shards.
const HEAT_ROWS: usize = 128;

type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
type Drawn = std::result::Result<(), Box<dyn std::error::Error>>;

/// One line of a chart.
pub struct Line {
    pub name: String,
    pub points: Vec<(f64, f64)>,
    /// A bound, limit or target, and not a result.
    pub dashed: bool,
}

impl Line {
    pub fn solid(name: &str, points: Vec<(f64, f64)>) -> Self {
        Self { name: name.into(), points, dashed: false }
    }

    pub fn dashed(name: &str, points: Vec<(f64, f64)>) -> Self {
        Self { dashed: true, ..Self::solid(name, points) }
    }
}

/// A value per shard, as steps one shard wide.
pub fn by_shard(values: &[f64]) -> Vec<(f64, f64)> {
    let step =
        |(shard, value): (usize, &f64)| [(shard as f64, *value), (shard as f64 + 1.0, *value)];
    values.iter().enumerate().flat_map(step).collect()
}

fn chart(
    x: (&str, f64),
    y: (&str, f64),
    draw: impl for<'a> FnOnce(&mut Chart<'a, 'a>) -> Drawn,
) -> Result<String> {
    let mut svg = String::new();
    let drawn = || -> Drawn {
        let area = SVGBackend::with_string(&mut svg, (860, 380)).into_drawing_area();
        area.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(&area)
            .margin(16)
            .margin_right(30)
            .x_label_area_size(44)
            .y_label_area_size(64)
            // Clear of the axis, which would hide shard 0 or a share of nothing.
            .build_cartesian_2d(0.0..x.1, -0.02 * y.1..y.1)?;
        let plain = |value: &f64| format!("{}", (value * 1e4).round() / 1e4);
        (chart.configure_mesh().x_desc(x.0).y_desc(y.0))
            .x_label_formatter(&plain)
            .y_label_formatter(&plain)
            .x_labels((x.1 as usize + 1).min(10))
            .label_style(("sans-serif", 16))
            .bold_line_style(BLACK.mix(0.1))
            .max_light_lines(0)
            .draw()?;
        draw(&mut chart)?;
        Ok(area.present()?)
    };
    drawn().map_err(|cause| Error(format!("cannot draw a chart: {cause}")))?;
    Ok(svg)
}

pub fn lines(x: &str, y: &str, lines: Vec<Line>) -> Result<String> {
    let points = lines.iter().flat_map(|line| &line.points);
    let (right, top) = points.fold((1.0, 1e-3), |(right, top), (x, y)| (x.max(right), y.max(top)));
    // The headroom is for the legend.
    chart((x, right), (y, top * (1.1 + 0.1 * lines.len() as f64)), |chart| {
        for (line, colour) in lines.into_iter().zip(COLOURS.into_iter().cycle()) {
            let style = colour.stroke_width(2);
            let series = match line.dashed {
                true => chart.draw_series(DashedLineSeries::new(line.points, 6, 5, style))?,
                false => chart.draw_series(LineSeries::new(line.points, style))?,
            };
            series
                .label(line.name)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
        }
        (chart.configure_series_labels().position(SeriesLabelPosition::UpperRight))
            .label_font(("sans-serif", 16))
            .background_style(WHITE.mix(0.8))
            .draw()?;
        Ok(())
    })
}

/// Red at no share, white on target, and blue at twice the target.
pub fn heat(share_over_target: f64) -> RGBColor {
    let (far, distance) = (
        if share_over_target < 1.0 { COLOURS[1] } else { COLOURS[0] },
        (share_over_target - 1.0).abs(),
    );
    let mix = |channel: u8| (255.0 - (255.0 - f64::from(channel)) * distance.min(1.0)) as u8;
    RGBColor(mix(far.0), mix(far.1), mix(far.2))
}

pub fn heat_map(outcome: &Outcome) -> Result<String> {
    let shards = outcome.shares.len();
    let start = (0, vec![0.0; shards]);
    let slices = std::iter::once(&start).chain(&outcome.history).zip(&outcome.history);
    let height = shards.div_ceil(HEAT_ROWS);
    let cells = slices.flat_map(|((from, before), (to, after))| {
        (0..shards).step_by(height).map(move |first| {
            let last = (first + height).min(shards);
            let share = |shard: usize| (after[shard] - before[shard]) / f64::from(to - from);
            let worst = (first..last)
                .map(|shard| share(shard) / outcome.targets[shard])
                .fold(2.0, f64::min);
            Rectangle::new(
                [(f64::from(*from), first as f64), (f64::from(*to), last as f64)],
                heat(worst).filled(),
            )
        })
    });
    chart(("round", outcome.rounds.into()), ("shard", shards as f64), |chart| {
        chart.draw_series(cells)?;
        Ok(())
    })
}
