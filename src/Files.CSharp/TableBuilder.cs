namespace MixedModels;

/// <summary>Picks a table's columns from objects. Each call gives a new builder.</summary>
/// <typeparam name="T">The type of the rows.</typeparam>
public sealed class TableBuilder<T>
{
    private readonly T[] _rows;
    private readonly Table _table;

    internal TableBuilder(T[] rows, Table table) => (_rows, _table) = (rows, table);

    /// <summary>Adds a column, as <see cref="Table.With{TValue}"/> does.</summary>
    /// <typeparam name="TValue">A number, a date, text, an enum, or one of these that may be null.</typeparam>
    /// <param name="name">The column's name.</param>
    /// <param name="pick">Gives a row's value.</param>
    public TableBuilder<T> Column<TValue>(string name, Func<T, TValue> pick)
    {
        ArgumentNullException.ThrowIfNull(pick);
        return new(_rows, _table.With(name, _rows.Select(pick)));
    }

    /// <summary>The table of the columns picked so far.</summary>
    public Table ToTable() => _table;
}
