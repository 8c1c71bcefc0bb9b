using Microsoft.Data.Analysis;

namespace MixedModels;

/// <summary>Fits models to the data frames of Microsoft.Data.Analysis.</summary>
public static class DataFrameExtensions
{
    /// <summary>A copy of the data frame as a table. Null and NaN are missing.</summary>
    /// <param name="frame">The data frame.</param>
    public static Table AsTable(this DataFrame frame)
    {
        ArgumentNullException.ThrowIfNull(frame);
        return frame.Columns.Aggregate(Table.Empty, (table, column) => table.With(column.Name, column.Cast<object?>()));
    }

    /// <summary>Fits the model to a data frame.</summary>
    /// <param name="model">The model.</param>
    /// <param name="frame">The data, with a row for each observation.</param>
    /// <param name="cancellationToken">Stops the fit.</param>
    /// <exception cref="MixedModelsException">The model or the data cannot be used.</exception>
    public static Fit Fit(this MixedModel model, DataFrame frame, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        return model.Fit(frame.AsTable(), cancellationToken);
    }
}
