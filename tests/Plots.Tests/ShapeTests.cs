using System.Globalization;
using System.Xml.Linq;

namespace Plots.Tests;

/// <summary>Plots of every shape of model and data.</summary>
public class ShapeTests
{
    private static readonly Table Trial = Studies.Trial(48, "placebo", "drug");

    [Theory]
    [InlineData("y ~ arm * visit + us(visit | id, by = arm)", "visit", 2, 5)]
    [InlineData("y ~ arm * time + (1 | id) + car1(time | id)", "time", 2, 6)]
    [InlineData("y ~ arm + day + (1 | centre / id)", "day", 2, 6)]
    [InlineData("y ~ arm + kron(us(eye), cs(year) | id)", "year", 2, 5)]
    [InlineData("y ~ 1 + sp_exp(time, year | id)", "id, in order of observed mean", 1, 5)]
    [InlineData("y ~ 1 + (1 | id) + (1 | rater)", "id, in order of observed mean", 1, 4)]
    [InlineData("y ~ arm + time", "time", 2, 3)]
    [InlineData("y ~ 1", "Row", 1, 3)]
    public void EveryModelGetsItsPlotsWithLabelledAxes(string formula, string x, int panels, int diagnostics)
    {
        var plots = Studies.Fit(formula, Trial).Plots();

        Assert.Equal((x, panels), (plots[0].Figure.XLabel, plots[0].Figure.Panels.Length));
        Assert.Equal(diagnostics, plots.Count(plot => plot.Name != "convergence"));
        Assert.All(plots, plot =>
        {
            Assert.Contains(plot.Figure.XLabel, plot.Texts());
            Assert.Contains(plot.Figure.YLabel, plot.Texts());
            Assert.DoesNotContain("NaN", plot.ToSvg());
        });
    }

    [Fact]
    public void TenThousandSubjectsStaySmallAndKeepTheirOutlier()
    {
        var table = Studies.Trial(10_000, "placebo", "drug");
        table = table.With("y", table.Numbers("y").Select((y, row) => row == 4 * 777 ? y + 60 : y));
        var fit = Studies.Fit("y ~ arm * time + (1 | id)", table);

        Plot[] plots = [.. fit.Plots(), fit.Distances().Plot()];

        Assert.All(plots, plot => Assert.InRange(plot.ToSvg().Length, 1000, 200_000));
        Assert.Contains("10,000 subjects", plots[0].Caption);
        Assert.Contains(plots[0].Marks<Line>(), line => line.Points[0].Y > 100);
        Assert.Equal(
            fit.Residuals().Normalised.Max(),
            plots
                .Single(plot => plot.Name == "residuals")
                .Marks<Dots>()
                .SelectMany(dots => dots.Points)
                .Max(point => point.Y));
        Assert.Contains("P777", plots[^1].Texts());
    }

    [Fact]
    public void TheUsersTextStaysText()
    {
        var fit = Studies.Fit("y ~ arm + (1 | id)", Studies.Trial(24, Studies.OddLevels));

        var plot = fit.Means("arm").Plot().WithSize(2000, 400).WithTitle("</svg>\"\uFFFF");

        Assert.All(Studies.OddLevels, level => Assert.Contains(Rendering.Printable(level), plot.Texts()));
        Assert.DoesNotContain(XElement.Parse(plot.ToSvg()).Descendants(), each => each.Name.LocalName == "script");
    }

    [Fact]
    public void TheCultureChangesNothing()
    {
        var (expected, culture) = (Studies.Slopes.PlotCorrelationByLag().ToSvg(), CultureInfo.CurrentCulture);
        CultureInfo.CurrentCulture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        CultureInfo.CurrentCulture.NumberFormat.NumberDecimalSeparator = ",";
        var actual = Studies.Slopes.PlotCorrelationByLag().ToSvg();
        CultureInfo.CurrentCulture = culture;

        Assert.Equal(expected, actual);
    }

    [Fact]
    public void WhatCannotBeDrawnIsRefusedWithItsCure()
    {
        static string Refusal(Action action) => Assert.ThrowsAny<MixedModelsException>(action).Message;

        Assert.Contains("'age'", Refusal(() => Studies.Slopes.PlotProfiles(time: "agee")));
        Assert.Contains("27 levels", Refusal(() => Studies.Slopes.PlotProfiles(by: "subject")));
        Assert.Contains("(1 | subject)", Refusal(() => Studies.Fit("distance ~ age").PlotCorrelationByLag()));
        Assert.Contains(".svg or .png", Refusal(() => Studies.Slopes.PlotProfiles().Save("growth.pdf")));
        Assert.Contains("cannot be written", Refusal(() => Studies.Slopes.PlotProfiles().Save("no/such/folder.svg")));
    }

    [FontFact]
    public void APngHasItsSizeItsColoursAndItsText()
    {
        var plot = Studies.Slopes.PlotProfiles().WithSize(500, 320);

        using var image = SkiaSharp.SKBitmap.Decode(plot.ToPng());

        Assert.Equal((1000, 640), (image.Width, image.Height));
        Assert.Contains(image.Pixels, pixel => pixel.Blue > pixel.Red + 60);
        Assert.Contains(image.Pixels[..(1000 * 60)], pixel => pixel.Red < 60);
    }
}
