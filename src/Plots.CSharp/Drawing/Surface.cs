namespace MixedModels.Plotting;

/// <summary>What the library draws on. Whatever text it is given comes out as plain, printable text.</summary>
internal abstract class Surface : ClippingRenderContext
{
    /// <summary>A control character, which printable text never holds.</summary>
    private const string Guard = "\u0001";

    protected Surface() => RendersToScreen = false;

    /// <summary>The library would set <c>a_{b}</c> as a subscript, and break a label at a line's end.</summary>
    public static string Literal(string text) =>
        Rendering.Printable(text).Replace("{", Guard + "{", StringComparison.Ordinal);

    /// <summary>The text without its middle, if it is too wide. Levels often differ only at their ends.</summary>
    public string Fit(string text, double room, double size, bool isBold = false)
    {
        var letters = Rendering.Printable(text).EnumerateRunes().ToArray();
        return Enumerable.Range(1, Math.Min(letters.Length, (int)Math.Max(0, 4 * room / size))).Reverse()
            .Select(kept => kept == letters.Length
                ? string.Concat(letters)
                : string.Concat(letters[..((kept + 1) / 2)]) + "…" + string.Concat(letters[^(kept / 2)..]))
            .FirstOrDefault(shorter => Width(shorter, size, isBold) <= room, letters.Length == 0 ? "" : "…");
    }

    public double Width(string text, double size, bool isBold = false) => Measure(Plain(text), size, isBold);

    public sealed override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
        string.IsNullOrEmpty(text)
            ? OxySize.Empty
            : new(Width(text, fontSize, fontWeight >= FontWeights.Bold), 1.15 * fontSize);

    public sealed override void DrawText(
        ScreenPoint p,
        string text,
        OxyColor fill,
        string fontFamily,
        double fontSize,
        double fontWeight,
        double rotate,
        HorizontalAlignment halign,
        VerticalAlignment valign,
        OxySize? maxSize)
    {
        if (!string.IsNullOrEmpty(text))
        {
            var drop =
                fontSize
                * valign switch
                {
                    VerticalAlignment.Top => 0.9,
                    VerticalAlignment.Middle => 0.35,
                    _ => -0.25,
                };
            Write(new(Plain(text), p, drop, rotate, halign, fill, fontSize, fontWeight >= FontWeights.Bold));
        }
    }

    public sealed override void DrawLine(
        IList<ScreenPoint> points,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[] dashArray,
        LineJoin lineJoin
    ) => Trace(points, isClosed: false, OxyColors.Undefined, stroke, thickness, dashArray);

    public sealed override void DrawPolygon(
        IList<ScreenPoint> points,
        OxyColor fill,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[] dashArray,
        LineJoin lineJoin
    ) => Trace(points, isClosed: true, fill, stroke, thickness, dashArray);

    // Marks never pass their axes' extents, so nothing needs clipping.
    protected sealed override void SetClip(OxyRect clippingRectangle)
    {
    }

    protected sealed override void ResetClip()
    {
    }

    protected abstract double Measure(string text, double size, bool isBold);

    protected abstract void Write(Lettering text);

    protected abstract void Trace(
        IList<ScreenPoint> points, bool isClosed, OxyColor fill, OxyColor stroke, double thickness, double[]? dashes);

    /// <summary>Printable text that XML can hold, as it cannot the last two code points of the plane.</summary>
    protected static string Plain(string text) =>
        Rendering
            .Printable(text.Replace(Guard + "{", "{", StringComparison.Ordinal))
            .Replace('\uFFFE', '\uFFFD')
            .Replace('\uFFFF', '\uFFFD');

    /// <summary>A line of text, turned about its anchor, whose baseline lies <c>Drop</c> below it.</summary>
    protected readonly record struct Lettering(
        string Text,
        ScreenPoint Anchor,
        double Drop,
        double Angle,
        HorizontalAlignment Side,
        OxyColor Colour,
        double Size,
        bool IsBold);
}
