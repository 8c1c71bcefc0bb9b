using System.Runtime.CompilerServices;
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

        foreach (var mimeType in new[] { HtmlFormatter.MimeType, PlainTextFormatter.MimeType })
        {
            Formatter.Register(typeof(FSharpResult<,>), (value, context) => Unwrap(value, context, mimeType), mimeType);
        }

        Formatter.Register<MixedModelsError>(
            error => $"{Style}<div class=\"mixedmodels\"><p class=\"error\"><strong>Error:</strong> {System.Net.WebUtility.HtmlEncode(error.Message)}</p></div>",
            HtmlFormatter.MimeType);
        Formatter.Register<MixedModelsError>(error => "Error: " + error.Message);
    }

    private static void AsTables(Type type, Func<object, Report> layOut)
    {
        Formatter.Register(type, (object value, TextWriter writer) => writer.Write(Style + layOut(value).ToHtml()), HtmlFormatter.MimeType);
        Formatter.Register(type, (object value, TextWriter writer) => writer.Write(layOut(value).ToText()));
    }

    /// <summary>A result of the F# API shows as its value or its error. Other libraries' results are left alone.</summary>
    private static bool Unwrap(object result, FormatContext context, string mimeType)
    {
        if (result.GetType().GenericTypeArguments[1] != typeof(MixedModelsError))
        {
            return false;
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
