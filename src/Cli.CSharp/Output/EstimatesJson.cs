namespace MixedModels.Cli;

/// <summary>The fields for estimates and their tests.</summary>
internal static class EstimatesJson
{
    public static void Write(Json json, Fit fit)
    {
        json.Number("level", fit.ConfidenceLevel);
        json.List("coefficients", fit.Coefficients, coefficient =>
        {
            json.Text("term", coefficient.Term);
            WriteNumbers(json, coefficient);
        });
        json.List("covarianceParameters", fit.CovarianceParameters, parameter =>
        {
            json.Text("factor", parameter.Factor);
            json.Text("group", parameter.Group);
            json.Text("name", parameter.Name);
            json.Number("estimate", parameter.Estimate);
            json.Number("stdError", parameter.StdError);
            json.Number("lower", parameter.Lower);
            json.Number("upper", parameter.Upper);
        });
    }

    public static void Write(Json json, LeastSquaresMeans means) => json.List("means", means, mean =>
    {
        WriteAt(json, mean.At);
        WriteNumbers(json, mean);
    });

    public static void Write(Json json, IEnumerable<Contrast> contrasts) => json.List("contrasts", contrasts, contrast =>
    {
        json.Text("contrast", contrast.Name);
        WriteAt(json, contrast.At);
        json.Number("nullValue", contrast.NullValue);
        WriteNumbers(json, contrast);
    });

    public static void Write(Json json, FTest test)
    {
        json.Text("term", test.Term);
        WriteAt(json, test.At);
        json.Number("numDf", test.NumDf);
        json.Number("denDf", test.DenDf);
        json.Number("fValue", test.FValue);
        json.Number("pValue", test.PValue);
    }

    private static void WriteAt(Json json, IReadOnlyDictionary<string, string> at) => json.Object("at", () =>
    {
        foreach (var (column, value) in at)
        {
            json.Text(column, value);
        }
    });

    private static void WriteNumbers(Json json, LinearEstimate estimate)
    {
        json.Number("estimate", estimate.Estimate);
        json.Number("stdError", estimate.StdError);
        json.Number("df", estimate.Df);
        json.Number("tValue", estimate.TValue);
        json.Number("pValue", estimate.PValue);
        json.Number("lower", estimate.Lower);
        json.Number("upper", estimate.Upper);
    }
}
