namespace MixedModels.Cli;

/// <summary>The fields for a fit's coefficients and covariance parameters.</summary>
internal static class EstimatesJson
{
    public static void Write(Json json, Fit fit)
    {
        json.List("coefficients", fit.Coefficients, coefficient =>
        {
            json.Text("term", coefficient.Term);
            json.Number("estimate", coefficient.Estimate);
            json.Number("stdError", coefficient.StdError);
        });
        json.List("covarianceParameters", fit.CovarianceParameters, parameter =>
        {
            json.Text("factor", parameter.Factor);
            json.Text("group", parameter.Group);
            json.Text("name", parameter.Name);
            json.Number("estimate", parameter.Estimate);
        });
    }
}
