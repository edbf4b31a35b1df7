// Visits records on all cores.
#ifndef JSONL_FOR_EACH_HPP
#define JSONL_FOR_EACH_HPP

#include "record.hpp"
#include "settings.hpp"

namespace jsonl {
inline namespace JSONL_MODE {

/// Calls `visit(record)` or `visit(record, thread)` for each record, on several threads at once and in no
/// particular order. `thread` is below `settings.thread_count()`, and calls with the same one never overlap.
/// An exception from `visit` ends the run, and the first is thrown again here.
template <class Visit>
JSONL_MUST_CHECK failure for_each(const source &inputs, Visit &&visit, const options &settings,
                                  const diagnostics &reports) {
    detail::relay exceptions;
    auto take = [&](const jsonl_batch &batch) {
        return exceptions.call([&] {
            detail::lender lender;
            record lent;
            const record &current = lent;
            for (std::size_t i = 0; i < batch.count; i++) {
                lender.expire();
                lender.lend(batch.records[i], lent);
                if constexpr (std::is_invocable_v<Visit &, const record &, std::size_t>) {
                    visit(current, batch.thread);
                } else {
                    visit(current);
                }
            }
        });
    };
    const jsonl_batch_fn callback = [](void *context, const jsonl_batch *batch) {
        return (*static_cast<decltype(take) *>(context))(*batch);
    };
    const jsonl_source *usable = settings.handle() && reports.handle() ? inputs.handle() : nullptr;
    const jsonl_status status = jsonl_for_each(usable, callback, &take, settings.handle(), reports.handle());
    if (reports.listener_) {
        reports.listener_->exceptions.rethrow();
    }
    exceptions.rethrow();
    return status == JSONL_OK ? failure() : detail::raise(status, jsonl_diagnostics_error(reports.handle()));
}

template <class Visit>
JSONL_MUST_CHECK failure for_each(const source &inputs, Visit &&visit, const options &settings = {}) {
    return for_each(inputs, visit, settings, diagnostics());
}

template <class Visit>
JSONL_MUST_CHECK failure for_each(const std::string &path, Visit &&visit, const options &settings = {}) {
    return for_each(source().path(path), visit, settings);
}

} // namespace JSONL_MODE
} // namespace jsonl

#endif
