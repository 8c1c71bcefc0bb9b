using System.Net;
using System.Runtime.CompilerServices;
using System.Text;
using Deedle;
using Microsoft.DotNet.Interactive.Formatting;
using Microsoft.FSharp.Core;
using MixedModels.Core;
using MixedModels.FSharp;

namespace MixedModels.Interactive;

/// <summary>How each kind of value shows under a cell: as HTML in a notebook, and as text in a terminal.</summary>
internal static class Formatters
{
    private static readonly string Style = ReadStyle();

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Register()
    {
        AsTables(typeof(Reportable), value => ((Reportable)value).Preview());
        AsTables(typeof(Report), value => (Report)value);
        AsTables(typeof(ReportTable), value => Tabulate.single((ReportTable)value));
        AsTables(typeof(Frame<,>), value => DeedleReports.OfFrame((dynamic)value));
        AsTables(typeof(Series<,>), value => DeedleReports.OfSeries((dynamic)value));

        Formatter.Register<Plot>(AsHtml, HtmlFormatter.MimeType);
        Formatter.Register<Plot>(plot => plot.ToString());
        Formatter.Register<IEnumerable<Plot>>(plots => string.Concat(plots.Select(AsHtml)), HtmlFormatter.MimeType);

        foreach (var mimeType in new[] { HtmlFormatter.MimeType, PlainTextFormatter.MimeType })
        {
            Formatter.Register(typeof(FSharpResult<,>), (value, context) => Unwrap(value, context, mimeType), mimeType);
        }

        Formatter.Register<MixedModelsError>(AsHtml, HtmlFormatter.MimeType);
        Formatter.Register<MixedModelsError>(error => "Error: " + error.Message);
    }

    private static void AsTables(Type type, Func<object, Report> layOut)
    {
        Add(HtmlFormatter.MimeType, report => Style + report.ToHtml());
        Add(PlainTextFormatter.MimeType, report => report.ToText());

        void Add(string mimeType, Func<Report, string> render) =>
            Formatter.Register(type, (object value, TextWriter writer) => writer.Write(render(layOut(value))), mimeType);
    }

    /// <summary>An image, since viewers of saved notebooks may strip inline SVG. Its own background suits any theme.</summary>
    private static string AsHtml(Plot plot)
    {
        var svg = Convert.ToBase64String(Encoding.UTF8.GetBytes(plot.ToSvg()));
        var description = WebUtility.HtmlEncode($"{plot.Title}. {plot.Caption}".TrimEnd());
        return $"""<div><img src="data:image/svg+xml;base64,{svg}" alt="{description}" style="max-width:100%"></div>""";
    }

    private static string AsHtml(MixedModelsError error) =>
        $"""{Style}<div class="mixedmodels"><p class="error">Error: {WebUtility.HtmlEncode(error.Message)}</p></div>""";

    /// <summary>A result of the F# API shows as its value or its error. Other results show as any object does.</summary>
    private static bool Unwrap(object result, FormatContext context, string mimeType)
    {
        if (result.GetType().GenericTypeArguments[1] != typeof(MixedModelsError))
        {
            return Formatter.GetPreferredFormatterFor(typeof(object), mimeType).Format(result, context);
        }

        dynamic outcome = result;
        object content = outcome.IsOk ? outcome.ResultValue : outcome.ErrorValue;
        content.FormatTo(context, mimeType);
        return true;
    }

    /// <summary>Each output carries the style, since any other may be cleared, or be shown in a frame of its own.</summary>
    private static string ReadStyle()
    {
        using var reader = new StreamReader(typeof(Formatters).Assembly.GetManifestResourceStream(typeof(Formatters), "Tables.css")!);
        return $"<style>{reader.ReadToEnd().ReplaceLineEndings("")}</style>";
    }
}
