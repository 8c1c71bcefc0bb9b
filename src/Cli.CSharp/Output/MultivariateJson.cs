namespace MixedModels.Cli;

/// <summary>A test that does not apply to a term is null. One that the data cannot give says why.</summary>
internal static class MultivariateJson
{
    public static void Write(Json json, MultivariateAnalysis analysis)
    {
        json.Number("subjects", analysis.Subjects);
        json.Number("visits", analysis.Visits);
        json.List("effects", analysis.Effects, effect =>
        {
            json.Text("term", effect.Term);
            json.Optional("wilks", effect.Wilks, test => Write(json, test));
            json.Optional("pillai", effect.Pillai, test => Write(json, test));
            json.Optional("hotellingLawley", effect.HotellingLawley, test => Write(json, test));
            json.Optional("roy", effect.Roy, test => Write(json, test));
            json.Optional("univariate", effect.Univariate, test => Write(json, test));
            json.Optional("greenhouseGeisser", effect.GreenhouseGeisser, test => Write(json, test));
            json.Optional("huynhFeldt", effect.HuynhFeldt, test => Write(json, test));
            json.Optional("mauchly", effect.Mauchly, test => Write(json, test));
            json.Optional("modified", effect.Modified, test => Write(json, test));
            json.Optional("factorAnalytic", effect.FactorAnalytic, test => Write(json, test));
        });
        json.Optional("replicates", analysis.Replicates, replicates => SimulationJson.Write(json, replicates));
        json.Warnings(analysis.Warnings);
    }

    private static void Write(Json json, MultivariateTest test)
    {
        json.Number("statistic", test.Statistic);
        json.Number("fValue", test.FValue);
        json.Number("numDf", test.NumDf);
        json.Number("denDf", test.DenDf);
        json.Number("pValue", test.PValue);
        json.Text("unavailable", test.Unavailable);
    }

    private static void Write(Json json, SphericityCorrection test)
    {
        json.Number("epsilon", test.Epsilon);
        json.Number("numDf", test.NumDf);
        json.Number("denDf", test.DenDf);
        json.Number("pValue", test.PValue);
        json.Text("unavailable", test.Unavailable);
    }

    private static void Write(Json json, SphericityTest test)
    {
        json.Number("statistic", test.Statistic);
        json.Number("df", test.Df);
        json.Number("pValue", test.PValue);
        json.Text("unavailable", test.Unavailable);
    }

    private static void Write(Json json, FactorModelTest test)
    {
        json.Number("factors", test.Factors);
        json.Number("likelihoodRatio", test.LikelihoodRatio);
        json.Number("wald", test.Wald);
        json.Number("df", test.Df);
        json.Number("pValue", test.PValue);
        json.Number("waldPValue", test.WaldPValue);
        json.Number("bootstrapPValue", test.BootstrapPValue);
        json.Number("bootstrapError", test.BootstrapError);
        json.Number("bartlettFactor", test.BartlettFactor);
        json.Number("bartlettPValue", test.BartlettPValue);
        json.Text("unavailable", test.Unavailable);
    }
}
