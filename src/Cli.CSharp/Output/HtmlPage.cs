using System.Net;

namespace MixedModels.Cli;

/// <summary>An outcome as one page that needs no other file.</summary>
internal static class HtmlPage
{
    public static string Render(Outcome outcome, Session session) => $$"""
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <title>MixedModels report</title>
        <style>
        body { font: 15px/1.4 system-ui, sans-serif; max-width: 60rem; margin: 2rem auto; padding: 0 1rem; }
        table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
        th, td { padding: 0.15rem 0.7rem; text-align: left; }
        th { border-bottom: 1px solid; }
        .number { text-align: right; }
        .warning { border-left: 4px solid #e69f00; padding-left: 0.7rem; }
        </style>
        </head>
        <body>
        {{string.Concat(outcome.Results.Select(result => result.ToHtml()))}}
        <footer><code>mixedmodels {{WebUtility.HtmlEncode(string.Join(' ', session.Words))}}</code></footer>
        </body>
        </html>

        """;
}
