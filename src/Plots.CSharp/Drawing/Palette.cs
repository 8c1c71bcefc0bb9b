namespace MixedModels.Plotting;

/// <summary>Okabe and Ito's colours, which colour-blind people can tell apart. Each series also has a shape.</summary>
internal static class Palette
{
    public static readonly OxyColor Ink = OxyColor.Parse("#222222");
    public static readonly OxyColor Muted = OxyColor.Parse("#5F6368");
    public static readonly OxyColor Grid = OxyColor.Parse("#E8E8E8");

    public static readonly Stroke Reference = new(Muted, 1, IsDashed: true);

    // Their yellow is too faint on white.
    private static readonly OxyColor[] Colours = Array.ConvertAll(
        ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"], OxyColor.Parse);

    /// <summary>Each shape, and the size at which it looks as large as the circle.</summary>
    private static readonly (MarkerType Type, double Size)[] Shapes =
        [(MarkerType.Circle, 1), (MarkerType.Square, 0.9), (MarkerType.Triangle, 1.3), (MarkerType.Diamond, 1.1)];

    public static int Count => Colours.Length;

    public static OxyColor Colour(int series) => Colours[series % Count];

    public static Marker Marker(int series, double size = 3.5) =>
        new(Colour(series), Shapes[series % Shapes.Length].Type, size * Shapes[series % Shapes.Length].Size);

    public static OxyColor Faded(this OxyColor colour, double opacity) =>
        OxyColor.FromAColor((byte)Math.Round(255 * opacity), colour);

    /// <summary>From vermilion at -1, through white, to blue at 1. Grey where there is no value.</summary>
    public static OxyColor Diverging(double value)
    {
        // Repeated measures are often all highly correlated, so the ends go on darkening.
        const double Full = 0.75;
        var (hue, size) = (Colour(value < 0 ? 1 : 0), Math.Min(1, Math.Abs(value)));
        return double.IsNaN(value) ? OxyColors.Silver
            : size <= Full ? OxyColor.Interpolate(OxyColors.WhiteSmoke, hue, size / Full)
            : OxyColor.Interpolate(hue, OxyColors.Black, 2.2 * (size - Full));
    }
}
