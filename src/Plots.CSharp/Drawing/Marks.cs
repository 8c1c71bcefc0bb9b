using OxyPlot.Annotations;
using OxyPlot.Series;

namespace MixedModels.Plotting;

/// <summary>Something drawn in a panel, in the data's units.</summary>
internal abstract record Mark
{
    /// <summary>The points that the axes must span. A coordinate that is not finite asks for nothing.</summary>
    public abstract IEnumerable<DataPoint> Reach { get; }

    public abstract void AddTo(PlotModel model, Extent x, Extent y);
}

internal sealed record Line(DataPoint[] Points, Stroke Stroke) : Mark
{
    public override IEnumerable<DataPoint> Reach => Points;

    public override void AddTo(PlotModel model, Extent x, Extent y) => model.Series.Add(new LineSeries
    {
        ItemsSource = Points,
        Color = Stroke.Colour,
        StrokeThickness = Stroke.Width,
        LineStyle = Stroke.IsDashed ? LineStyle.Dash : LineStyle.Solid,
        LineJoin = LineJoin.Round,
    });
}

/// <summary>A level or upright line, such as an interval. An infinite end stops at the panel's edge.</summary>
internal sealed record Segment(DataPoint From, DataPoint To, Stroke Stroke) : Mark
{
    public override IEnumerable<DataPoint> Reach => [From, To];

    public static Segment Level(double y) =>
        new(new(double.NegativeInfinity, y), new(double.PositiveInfinity, y), Palette.Reference);

    public static Segment Upright(double x) =>
        new(new(x, double.NegativeInfinity), new(x, double.PositiveInfinity), Palette.Reference);

    public override void AddTo(PlotModel model, Extent x, Extent y) =>
        new Line([.. Reach.Select(end => new DataPoint(x.Clamp(end.X), y.Clamp(end.Y)))], Stroke).AddTo(model, x, y);
}

internal sealed record Dots(DataPoint[] Points, Marker Marker) : Mark
{
    public override IEnumerable<DataPoint> Reach => Points;

    public override void AddTo(PlotModel model, Extent x, Extent y) =>
        model.Series.Add(
            new ScatterSeries
            {
                ItemsSource = Points
                    .Where(point => point.IsDefined())
                    .Select(point => new ScatterPoint(point.X, point.Y))
                    .ToList(),
                MarkerType = Marker.Shape,
                MarkerSize = Marker.Size,
                MarkerFill = Marker.IsHollow ? OxyColors.White : Marker.Colour,
                MarkerStroke = Marker.Colour,
                MarkerStrokeThickness = Marker.IsHollow ? 1.2 : 0,
            });
}

/// <summary>A unit square of a heat map, perhaps with its value written in it.</summary>
internal sealed record Tile(DataPoint Centre, OxyColor Colour, string Text) : Mark
{
    public override IEnumerable<DataPoint> Reach => [Centre];

    public override void AddTo(PlotModel model, Extent x, Extent y) => model.Annotations.Add(new RectangleAnnotation
    {
        MinimumX = Centre.X - 0.5,
        MaximumX = Centre.X + 0.5,
        MinimumY = Centre.Y - 0.5,
        MaximumY = Centre.Y + 0.5,
        Fill = Colour,
        Stroke = OxyColors.White,
        StrokeThickness = 0.75,
        Text = Text,
        FontSize = 11,
        TextColor = (0.3 * Colour.R) + (0.59 * Colour.G) + (0.11 * Colour.B) < 125 ? OxyColors.White : OxyColors.Black,
    });
}

/// <summary>Names beside points, the most important first. One that finds no room is left out.</summary>
internal sealed record Tags((DataPoint At, string Text)[] Items) : Mark
{
    public override IEnumerable<DataPoint> Reach => Items.Select(item => item.At);

    public override void AddTo(PlotModel model, Extent x, Extent y) => model.Annotations.Add(new Placed(Items));

    private sealed class Placed((DataPoint At, string Text)[] items) : Annotation
    {
        private const double Size = 11;
        private const double Gap = 6;

        public override void Render(IRenderContext rc)
        {
            var area = PlotModel.PlotArea;
            List<OxyRect> taken = [];
            foreach (var (at, name) in items)
            {
                var (point, text) = (Transform(at), ((Surface)rc).Fit(name, 140, Size));
                var width = rc.MeasureText(text, null, Size).Width;
                var top = Math.Max(area.Top, Math.Min(point.Y - (Size / 2) - 1, area.Bottom - Size - 2));
                OxyRect[] sides = [new(point.X + Gap, top, width, Size), new(point.X - Gap - width, top, width, Size)];
                foreach (var side in sides.Where(side => IsFree(side, area, taken)).Take(1))
                {
                    rc.DrawText(side.TopLeft, text, Palette.Ink, null, Size);
                    taken.Add(side);
                }
            }
        }

        private static bool IsFree(OxyRect box, OxyRect area, List<OxyRect> taken) =>
            box.Left >= area.Left && box.Right <= area.Right && taken.All(other => box.Intersect(other).Width == 0);
    }
}
