using SkiaSharp;

namespace MixedModels.Plotting;

/// <summary>Pixels, drawn by Skia with the machine's fonts.</summary>
internal sealed class PngSurface : Surface
{
    private static readonly string[] Preferred = ["Arial", "Helvetica", "Liberation Sans", "DejaVu Sans", "Noto Sans"];

    private static readonly Lazy<SKTypeface[]> Regular = new(() => Faces(SKFontStyle.Normal));
    private static readonly Lazy<SKTypeface[]> Bold = new(() => Faces(SKFontStyle.Bold));

    /// <summary>Set once the text has been measured, which decides the height.</summary>
    private SKCanvas canvas = null!;

    public static bool HasFont => Regular.Value.Length > 0;

    public static byte[] Render(Figure figure, int width, int? height, double scale)
    {
        if (!HasFont)
        {
            throw new InputException(
                "A PNG needs a font, and this machine has none. Install one, such as Debian's fonts-dejavu-core, or "
                + "save the plot as SVG, which needs none.");
        }

        var surface = new PngSurface();
        var painter = new Painter(figure, surface, width, height);
        using var bitmap = new SKBitmap(
            (int)Math.Round(width * scale),
            (int)Math.Round(painter.Height * scale),
            isOpaque: true);
        using var canvas = new SKCanvas(bitmap);
        canvas.Clear(SKColors.White);
        canvas.Scale((float)scale);
        surface.canvas = canvas;
        painter.Paint();

        using var png = bitmap.Encode(SKEncodedImageFormat.Png, 100);
        return png.ToArray();
    }

    protected override double Measure(string text, double size, bool isBold)
    {
        using var font = Font(text, size, isBold);
        return font.MeasureText(text);
    }

    protected override void Write(Lettering text)
    {
        using var font = Font(text.Text, text.Size, text.IsBold);
        using var paint = Paint(text.Colour);
        using var turned = new SKAutoCanvasRestore(canvas);
        canvas.Translate((float)text.Anchor.X, (float)text.Anchor.Y);
        canvas.RotateDegrees((float)text.Angle);
        var side = text.Side switch
        {
            HorizontalAlignment.Center => SKTextAlign.Center,
            HorizontalAlignment.Right => SKTextAlign.Right,
            _ => SKTextAlign.Left,
        };
        canvas.DrawText(text.Text, 0, (float)text.Drop, side, font, paint);
    }

    protected override void Trace(
        IList<ScreenPoint> points, bool isClosed, OxyColor fill, OxyColor stroke, double thickness, double[]? dashes)
    {
        using var path = new SKPath();
        path.AddPoly([.. points.Select(point => new SKPoint((float)point.X, (float)point.Y))], isClosed);
        if (fill.IsVisible())
        {
            using var paint = Paint(fill);
            canvas.DrawPath(path, paint);
        }

        if (stroke.IsVisible() && thickness > 0)
        {
            using var paint = Paint(stroke);
            using var dashed = dashes is null ? null : SKPathEffect.CreateDash([5, 4], 0);
            (paint.IsStroke, paint.StrokeWidth, paint.StrokeJoin) = (true, (float)thickness, SKStrokeJoin.Round);
            paint.PathEffect = dashed;
            canvas.DrawPath(path, paint);
        }
    }

    private static SKPaint Paint(OxyColor colour) =>
        new() { Color = new SKColor(colour.R, colour.G, colour.B, colour.A), IsAntialias = true };

    /// <summary>The best font that has all of the text's letters.</summary>
    private static SKFont Font(string text, double size, bool isBold)
    {
        var faces = (isBold ? Bold : Regular).Value;
        var face = Array.Find(faces, each => each.ContainsGlyphs(text)) ?? faces[0];
        return new(face, (float)size) { Subpixel = true, LinearMetrics = true, Hinting = SKFontHinting.None };
    }

    private static SKTypeface[] Faces(SKFontStyle style) =>
        [
            .. Preferred
                .Intersect(SKFontManager.Default.FontFamilies)
                .Union(SKFontManager.Default.FontFamilies.Order(StringComparer.Ordinal))
                .Select(family => SKFontManager.Default.MatchFamily(family, style))
                .Where(face => face is not null && face.ContainsGlyphs("a1")),
        ];
}
