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
            Optional(json, "wilks", effect.Wilks, Test);
            Optional(json, "pillai", effect.Pillai, Test);
            Optional(json, "hotellingLawley", effect.HotellingLawley, Test);
            Optional(json, "roy", effect.Roy, Test);
            Optional(json, "univariate", effect.Univariate, Test);
            Optional(json, "greenhouseGeisser", effect.GreenhouseGeisser, Correction);
            Optional(json, "huynhFeldt", effect.HuynhFeldt, Correction);
            Optional(json, "mauchly", effect.Mauchly, Sphericity);
            Optional(json, "modified", effect.Modified, FactorModel);
            Optional(json, "factorAnalytic", effect.FactorAnalytic, FactorModel);
        });
        Optional(json, "replicates", analysis.Replicates, ReplicateChoices.WriteFields);
        json.Warnings(analysis.Warnings);
    }

    private static void Optional<T>(Json json, string name, T? value, Action<Json, T> writeFields)
        where T : class
    {
        if (value is null)
        {
            json.Null(name);
        }
        else
        {
            json.Object(name, () => writeFields(json, value));
        }
    }

    private static void Test(Json json, MultivariateTest test)
    {
        json.Number("statistic", test.Statistic);
        json.Number("fValue", test.FValue);
        json.Number("numDf", test.NumDf);
        json.Number("denDf", test.DenDf);
        json.Number("pValue", test.PValue);
        json.Text("unavailable", test.Unavailable);
    }

    private static void Correction(Json json, SphericityCorrection test)
    {
        json.Number("epsilon", test.Epsilon);
        json.Number("numDf", test.NumDf);
        json.Number("denDf", test.DenDf);
        json.Number("pValue", test.PValue);
        json.Text("unavailable", test.Unavailable);
    }

    private static void Sphericity(Json json, SphericityTest test)
    {
        json.Number("statistic", test.Statistic);
        json.Number("df", test.Df);
        json.Number("pValue", test.PValue);
        json.Text("unavailable", test.Unavailable);
    }

    private static void FactorModel(Json json, FactorModelTest test)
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
