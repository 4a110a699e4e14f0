// The dual simplex method for variables in boxes, on the few rows that the facts give.
//
// Every row is always a combination of facts, and so is zero. The objective only ever gains
// multiples of rows, and so keeps its value. The answer is its largest value over the boxes.
#include <algorithm>

#include "checker/algebra/bounds.hpp"

namespace fieldforge::checker {
namespace {

constexpr int kMostPivots = 32;

class Tableau {
 public:
  Tableau(const System& system, const Linear& objective) : system_(system) {
    for (const Summand& term : objective.terms) columns_.push_back(term.var);
    for (const Linear& fact : system.facts()) {
      for (const Summand& term : fact.terms) columns_.push_back(term.var);
    }
    std::sort(columns_.begin(), columns_.end());
    columns_.erase(std::unique(columns_.begin(), columns_.end()), columns_.end());
    objective_ = dense(objective);
    for (const Linear& fact : system.facts()) {
      rows_.push_back(dense(fact));
      basic_.push_back(column_of(fact.terms.back().var));
    }
    for (const mpq_class& cost : objective_) at_high_.push_back(cost > 0);
  }

  mpz_class maximum() {
    for (int pivots = 0; pivots < kMostPivots && repair_a_row();) ++pivots;
    const mpq_class most = extreme(objective_, 1);
    mpz_class rounded;
    mpz_fdiv_q(rounded.get_mpz_t(), most.get_num_mpz_t(), most.get_den_mpz_t());
    return rounded;
  }

 private:
  using Row = std::vector<mpq_class>;  // a coefficient for each column, and then the constant

  [[nodiscard]] const Interval& range(std::size_t column) const {
    return system_[columns_[column]].range;
  }

  [[nodiscard]] std::size_t column_of(Var var) const {
    return static_cast<std::size_t>(std::lower_bound(columns_.begin(), columns_.end(), var) -
                                    columns_.begin());
  }

  [[nodiscard]] Row dense(const Linear& form) const {
    system_.budget().spend(columns_.size());
    Row row(columns_.size() + 1);
    for (const Summand& term : form.terms) row[column_of(term.var)] = term.coefficient.rational();
    row.back() = form.constant.rational();
    return row;
  }

  // The row's largest value over the boxes for direction 1, its smallest for -1.
  [[nodiscard]] mpq_class extreme(const Row& row, int direction) const {
    mpq_class sum = row.back();
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const mpz_class& end = sgn(row[i]) == direction ? range(i).high : range(i).low;
      if (row[i] != 0 && end != 0) sum += row[i] * end;
    }
    return sum;
  }

  // Finds a basic variable that the present corner puts outside its box, and pivots it out.
  bool repair_a_row() {
    for (std::size_t r = 0; r < rows_.size(); ++r) {
      system_.budget().spend(4 * columns_.size());
      mpq_class value = -rows_[r].back();
      for (std::size_t i = 0; i < columns_.size(); ++i) {
        const mpz_class& end = at_high_[i] ? range(i).high : range(i).low;
        if (i != basic_[r] && rows_[r][i] != 0 && end != 0) value -= rows_[r][i] * end;
      }
      const Interval& box = range(basic_[r]);
      if (value > box.high) return repair(r, 1, value - box.high);
      if (value < box.low) return repair(r, -1, box.low - value);
    }
    return false;
  }

  // Moves the cheapest variables to their other ends until one of them can absorb the excess.
  bool repair(std::size_t r, int direction, mpq_class excess) {
    const Row& row = rows_[r];
    std::vector<std::pair<mpq_class, std::size_t>> prices;
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      if (i != basic_[r] && sgn(row[i]) == (at_high_[i] ? -direction : direction)) {
        prices.emplace_back(abs(objective_[i] / row[i]), i);
      }
    }
    std::sort(prices.begin(), prices.end());
    for (const auto& [price, column] : prices) {
      excess -= abs(row[column]) * range(column).width();
      if (excess <= 0) {
        at_high_[basic_[r]] = direction > 0;
        pivot(r, column);
        return true;
      }
      at_high_[column] = !at_high_[column];
    }
    if (extreme(row, 1) < 0 || extreme(row, -1) > 0) throw ImpossibleCase{};
    return false;
  }

  void pivot(std::size_t r, std::size_t column) {
    system_.budget().spend(8 * columns_.size() * (rows_.size() + 1));
    Row& row = rows_[r];
    const mpq_class scale = row[column];
    for (mpq_class& entry : row) entry /= scale;
    const auto eliminate = [&](Row& other) {
      const mpq_class multiple = other[column];
      for (std::size_t i = 0; multiple != 0 && i < row.size(); ++i) {
        if (row[i] != 0) other[i] -= multiple * row[i];
      }
    };
    eliminate(objective_);
    for (Row& other : rows_) {
      if (&other != &row) eliminate(other);
    }
    basic_[r] = column;
  }

  const System& system_;
  std::vector<Var> columns_;
  Row objective_;
  std::vector<Row> rows_;
  std::vector<std::size_t> basic_;  // for each row, the column that it has as 1 and the others lack
  std::vector<bool> at_high_;       // the present corner
};

}  // namespace

mpz_class maximum_under_facts(const System& system, const Linear& expanded) {
  return Tableau(system, expanded).maximum();
}

}  // namespace fieldforge::checker
