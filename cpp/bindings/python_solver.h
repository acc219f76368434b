// The way from the core to HiGHS.
#pragma once

#include "bindings/bindings.h"
#include "tree/lp/solver.h"

namespace efgbnb {

// Drives Python's LinearProgram. Called without the GIL, which it holds only while it talks to
// Python; HiGHS lets go of it again while it runs.
class PythonSolver : public LpSolver {
  public:
    // Needs the GIL. If `borrowed`, the program is only asked for a sibling, at the first solve.
    explicit PythonSolver(py::handle program, bool borrowed = false)
        : program_(py::reinterpret_borrow<py::object>(program)), borrowed_(borrowed) {}
    ~PythonSolver() override {
        const py::gil_scoped_acquire acquire;
        program_ = py::object();
    }

    std::unique_ptr<LpSolver> sibling() const override {
        const py::gil_scoped_acquire acquire;
        return std::make_unique<PythonSolver>(program_, true);
    }

    LpSolution solve(const LpChanges& changes, double cutoff, LpMethod method,
                     const Pause& pause) override {
        const py::gil_scoped_acquire acquire;
        if (std::exchange(borrowed_, false)) program_ = program_.attr("sibling")();
        apply(changes);
        py::object waits = py::none();
        if (pause) waits = py::cpp_function([&](Index made) { return pause(made); }, WithoutGil());
        const py::tuple solution =
            method == LpMethod::kCold
                ? program_.attr("solve_cold")(waits)
                : program_.attr("solve")(cutoff, method == LpMethod::kPrimal, waits);
        return {LpOutcome(solution[0].cast<int>()), to_vector(solution[1].cast<Array<double>>()),
                to_vector(solution[2].cast<Array<double>>()),
                to_vector(solution[3].cast<Array<Index>>()), solution[4].cast<Index>()};
    }

  private:
    template <class First, class... Rest>
    void send(const char* method, const First& first, const Rest&... rest) {
        if (!first.empty()) program_.attr(method)(to_array(first), to_array(rest)...);
    }

    void apply(const LpChanges& changes) {
        const Rows &columns = changes.new_columns, &rows = changes.new_rows;
        send("delete_rows", changes.deleted_rows);
        send("delete_columns", changes.deleted_columns);
        send("set_column_bounds", changes.bounded_columns, changes.lower, changes.upper);
        send("set_objective", changes.costed_columns, changes.costs);
        send("add_columns", changes.new_costs, columns.lower, columns.upper, columns.starts,
             columns.columns, columns.values);
        if (rows.size() > 0)
            send("add_rows", rows.starts, rows.columns, rows.values, rows.lower, rows.upper);
        send("set_basis", changes.column_basis, changes.row_basis);
    }

    py::object program_;
    bool borrowed_;
};

}  // namespace efgbnb
