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

    private static readonly MarkerType[] Shapes =
        [MarkerType.Circle, MarkerType.Square, MarkerType.Triangle, MarkerType.Diamond];

    public static int Count => Colours.Length;

    public static OxyColor Colour(int series) => Colours[series % Count];

    public static Marker Marker(int series, double size = 3.5) =>
        new(Colour(series), Shapes[series % Shapes.Length], size);

    public static OxyColor Faded(this OxyColor colour, double opacity) =>
        OxyColor.FromAColor((byte)Math.Round(255 * opacity), colour);

    /// <summary>From vermilion at -1, through white, to blue at 1. Grey where there is no value.</summary>
    public static OxyColor Diverging(double value) => double.IsNaN(value)
        ? OxyColors.Silver
        : OxyColor.Interpolate(OxyColors.WhiteSmoke, Colour(value < 0 ? 1 : 0), Math.Min(1, Math.Abs(value)));
}
