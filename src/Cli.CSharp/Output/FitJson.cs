namespace MixedModels.Cli;

/// <summary>The fields that stand for a fit.</summary>
internal static class FitJson
{
    /// <summary>Irregular times can give a site for every row, and a matrix that no one could hold.</summary>
    private const int LargestMatrix = 1000;

    public static void Write(Json json, Fit fit)
    {
        json.Text("formula", fit.Formula);
        json.Text("method", fit.Method == Method.Ml ? "ml" : "reml");
        json.Text("algorithm", fit.Algorithm);
        json.Flag("converged", fit.Converged);
        json.Number("iterations", fit.Iterations);
        json.Number("convergenceRate", fit.ConvergenceRate);
        json.Warnings(fit.Warnings);
        WriteData(json, fit);
        json.Number("deviance", fit.Deviance);
        json.Number("aic", fit.Aic);
        json.Number("bic", fit.Bic);
        EstimatesJson.Write(json, fit);
        WriteCovariances(json, fit);
        json.List("history", fit.History, step =>
        {
            json.Number("iteration", step.Number);
            json.Text("step", step.Step);
            json.Number("deviance", step.Deviance);
        });
    }

    private static void WriteData(Json json, Fit fit)
    {
        json.Number("observations", fit.Observations);
        json.Number("subjects", fit.Subjects);
        json.Texts("notes", fit.Notes);
        json.List("groupingFactors", fit.GroupingFactors, factor =>
        {
            json.Text("factor", factor.Name);
            json.Number("levels", factor.LevelCount);
            json.Texts("nestedIn", factor.NestedIn);
            json.Texts("crossedWith", factor.CrossedWith);
        });
    }

    private static void WriteCovariances(Json json, Fit fit)
    {
        json.Text("structure", fit.Structure);
        json.List("rejectedStructures", fit.RejectedStructures, rejected =>
        {
            json.Text("structure", rejected.Structure);
            json.Text("reason", rejected.Reason);
        });
        json.List("randomCovariance", fit.RandomCovariance, covariance =>
        {
            json.Text("factor", covariance.Factor);
            WriteMatrix(json, covariance);
        });
        json.List("residualCovariance", fit.ResidualCovariance, covariance => WriteMatrix(json, covariance));
    }

    private static void WriteMatrix(Json json, FittedCovariance covariance)
    {
        json.Text("group", covariance.Group);
        json.Texts("labels", covariance.Labels);
        if (covariance.Labels.Count <= LargestMatrix)
        {
            json.Matrix("matrix", covariance.Covariance);
        }
        else
        {
            json.Null("matrix");
        }
    }
}
