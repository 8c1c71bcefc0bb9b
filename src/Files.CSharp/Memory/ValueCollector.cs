using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.Unicode;
using MixedModels.Core;

namespace MixedModels.Files;

/// <summary>Gathers .NET values of any type into a column.</summary>
internal sealed class ValueCollector(string name, ColumnTyping typing)
{
    /// <summary>Whole numbers from here on may differ and still have the same double.</summary>
    private const double Inexact = 9_007_199_254_740_992;

    /// <summary>Numbers or dates, until a value of another sort turns up. From then on, everything is a cell.</summary>
    private readonly Chunks<double> _values = new();
    private ColumnCells? _cells;

    /// <summary>The rank of each label of an enum or a union.</summary>
    private readonly Dictionary<string, decimal> _ranks = [];
    private bool _hasNumbers, _hasDates, _hasText;

    public static Column Of<T>(string name, IEnumerable<T> values)
    {
        var collector = new ValueCollector(name, new ColumnTyping(ReadOptions.Default, new Notes()));
        foreach (var value in values)
        {
            collector.Add(value);
        }

        return collector.ToColumn();
    }

    public void AddMissing()
    {
        if (_cells is null)
        {
            _values.Add(double.NaN);
        }
        else
        {
            _cells.Add([]);
        }
    }

    /// <summary>Being generic, this does not box the common types.</summary>
    public void Add<T>(T value)
    {
        switch (value)
        {
            case null or DBNull:
                AddMissing();
                break;
            case double number:
                AddNumber(number);
                break;
            case int number:
                AddNumber(number);
                break;
            case long number when Math.Abs((double)number) < Inexact:
                AddNumber(number);
                break;
            case string text:
                AddText(text);
                break;
            default:
                AddRare(value);
                break;
        }
    }

    public Column ToColumn()
    {
        if (_cells is null)
        {
            return _hasDates ? ColumnModule.ofDates(name, _values.Drain()) : typing.Numbers(name, _values.Drain());
        }

        if (_hasNumbers || _hasDates)
        {
            return typing.Infer([name], [_cells], null)[0];
        }

        if (_hasText)
        {
            return typing.Text(name, _cells);
        }

        _cells.Unpack();
        var factor = _cells.Pool.ToFactor();
        int[] order = [.. Enumerable.Range(0, factor.Labels.Length).OrderBy(level => _ranks[factor.Labels[level]])];
        return ColumnModule.ofFactor(name, FactorModule.select(order, factor));
    }

    private void AddRare(object value)
    {
        switch (value)
        {
            // By way of its digits, 21.3f is 21.3 rather than 21.299999237.
            case float or Half or decimal or long or ulong or Int128 or UInt128 or BigInteger:
            case byte or sbyte or short or ushort or uint:
                AddNumeral(((IFormattable)value).ToString(null, CultureInfo.InvariantCulture));
                break;
            case DateTime moment:
                AddDate(moment);
                break;
            case DateTimeOffset moment:
                AddDate(moment.UtcDateTime);
                break;
            case DateOnly day:
                AddDate(day.ToDateTime(TimeOnly.MinValue));
                break;
            case TimeSpan duration:
                AddNumber(duration.TotalDays);
                break;
            case TimeOnly time:
                AddNumber(time.ToTimeSpan().TotalDays);
                break;
            case bool truth:
                AddLevel(truth ? "TRUE" : "FALSE", truth ? 1 : 0);
                break;
            case Enum level:
                AddLevel(level.ToString(), Convert.ToDecimal(level, CultureInfo.InvariantCulture));
                break;
            case ReadOnlyMemory<char> text:
                AddText(text.Span);
                break;
            case byte[] bytes:
                // Some writers of Parquet do not mark their text as such.
                var isText = Utf8.IsValid(bytes) && !bytes.AsSpan().ContainsAnyInRange((byte)0, (byte)31);
                AddText(isText ? Encoding.UTF8.GetString(bytes) : "0x" + Convert.ToHexString(bytes));
                break;
            case ReadOnlyMemory<byte> bytes:
                AddRare(bytes.ToArray());
                break;
            default:
                AddObject(value);
                break;
        }
    }

    private void AddObject(object value)
    {
        if (FSharpUnions.Of(value.GetType()) is { } union)
        {
            var (label, tag, fields) = union.Read(value);
            if (union.IsWrapper)
            {
                Add(fields.FirstOrDefault());
                return;
            }

            if (union.IsEnumeration)
            {
                AddLevel(label, tag);
                return;
            }
        }

        var text = Convert.ToString(value, CultureInfo.InvariantCulture);
        AddText(text != value.GetType().ToString() ? text : throw new InputException(
            $"Column '{name}' holds objects of type {value.GetType().Name}, which are not numbers, dates or text. "
            + "Pick one of their properties."));
    }

    private void AddNumeral(string digits)
    {
        var number = double.Parse(digits, CultureInfo.InvariantCulture);
        if (Math.Abs(number) >= Inexact && double.IsFinite(number))
        {
            Cells().Add(digits);
            _hasNumbers = true;
        }
        else
        {
            AddNumber(number);
        }
    }

    private void AddNumber(double number)
    {
        if (double.IsNaN(number))
        {
            AddMissing();
            return;
        }

        AddValue(number, isDate: false, isMixed: _hasDates);
        _hasNumbers = true;
    }

    private void AddDate(DateTime moment)
    {
        AddValue(Label.daysOf(moment), isDate: true, isMixed: _hasNumbers);
        _hasDates = true;
    }

    private void AddValue(double value, bool isDate, bool isMixed)
    {
        if (_cells is null && !isMixed)
        {
            _values.Add(value);
        }
        else
        {
            Cells().Add(Spell(value, isDate));
        }
    }

    private void AddText(ReadOnlySpan<char> text)
    {
        Cells().Add(CellText.Trim(text));
        _hasText = true;
    }

    private void AddLevel(string label, decimal rank)
    {
        Cells().Add(label);
        _ranks[CellText.Normalize(label)] = rank;
    }

    private ColumnCells Cells()
    {
        if (_cells is null)
        {
            _cells = new ColumnCells(typing.Missing);
            foreach (var value in _values.Drain())
            {
                _cells.Add(Spell(value, _hasDates));
            }
        }

        return _cells;
    }

    private static string Spell(double value, bool isDate) =>
        double.IsNaN(value) ? "" : isDate ? Label.ofDate(value) : value.ToString("R", CultureInfo.InvariantCulture);
}
